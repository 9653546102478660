import Optext.Proof

/-! Reads JSON, and refuses an object that has a field twice. This file is trusted. -/

/-- Appends a unit of UTF-16. Only printable ASCII stands for itself, less the space, `"` and `\`.
So a string has one spelling however it was escaped, and that is safe to print. -/
def String.pushUnit (spelling : String) (unit : Nat) : String :=
  if 0x21 ≤ unit && unit ≤ 0x7e && unit ≠ '"'.toNat && unit ≠ '\\'.toNat then
    spelling.push (.ofNat unit)
  else spelling ++ "\\u" ++ .ofList ((Nat.toDigits 16 unit).leftpad 4 '0')

def String.pushUnits (spelling : String) (c : Char) : String :=
  if c.toNat < 0x10000 then spelling.pushUnit c.toNat
  else (spelling.pushUnit (0xd7c0 + c.toNat / 0x400)).pushUnit (0xdc00 + c.toNat % 0x400)

inductive Json
  | natural (n : Nat)
  | boolean (b : Bool)
  | text (spelling : String)
  | list (items : Array Json)
  | object (fields : List (String × Json))
  /-- Any other number, or a constant. -/
  | other

namespace Json

/-! Each reader takes a line and a position, and gives what it read with the position after it. -/

def malformed := "the first line is not a JSON object"

/-- A byte as a character, or NUL beyond the end. -/
@[inline] def at_ (line : ByteArray) (i : Nat) : Char :=
  .ofUInt8 (if h : i < line.size then line[i] else 0)

@[specialize] def skip (line : @& ByteArray) (passes : Char → Bool) (i : Nat) : Nat :=
  if _ : i < line.size ∧ passes (at_ line i) then skip line passes (i + 1) else i
termination_by line.size - i

def skipSpace (line : @& ByteArray) (i : Nat) : Nat :=
  skip line (fun c => c = ' ' || c = '\t' || c = '\n' || c = '\r') i

def skipDigits (line : ByteArray) (i : Nat) : Check Nat := do
  require (at_ line i).isDigit malformed
  return skip line Char.isDigit i

def number (line : ByteArray) (i : Nat) : Check (Json × Nat) := do
  let start := if at_ line i = '-' then i + 1 else i
  require (at_ line start).isDigit malformed
  let whole := if at_ line start = '0' then start + 1 else skip line Char.isDigit start
  let mut stop := whole
  if at_ line stop = '.' then stop ← skipDigits line (stop + 1)
  if at_ line stop = 'e' || at_ line stop = 'E' then
    let signed := at_ line (stop + 1) = '+' || at_ line (stop + 1) = '-'
    stop ← skipDigits line (stop + 1 + signed.toNat)
  if whole < stop || start + Limit.digits < whole || i < start && at_ line start ≠ '0' then
    return (other, stop)
  return (natural (line.foldl (fun n b => 10 * n + (b - '0'.toUInt8).toNat) 0 start whole), stop)

def escapes :=
  [('"', 34), ('\\', 92), ('/', 47), ('b', 8), ('f', 12), ('n', 10), ('r', 13), ('t', 9)]

def string (line : ByteArray) (i : Nat) : Check (String × Nat) := do
  require (at_ line i = '"') malformed
  let mut (spelling, i) := ("", i + 1)
  repeat
    let stop := skip line (fun c => ' ' ≤ c && c ≠ '"' && c ≠ '\\') i
    let some plain := String.fromUTF8? (line.extract i stop) | refuse malformed
    spelling := plain.foldl String.pushUnits spelling
    i := stop
    if at_ line i ≠ '\\' then break
    if at_ line (i + 1) = 'u' then
      let hex := [2, 3, 4, 5].map fun k =>
        "0123456789abcdef".toList.idxOf (at_ line (i + k)).toLower
      require (hex.all (· < 16)) malformed
      (spelling, i) := (spelling.pushUnit (hex.foldl (16 * · + ·) 0), i + 6)
    else
      let some unit := escapes.lookup (at_ line (i + 1)) | refuse malformed
      (spelling, i) := (spelling.pushUnit unit, i + 2)
  require (at_ line i = '"') malformed
  return (spelling, i + 1)

/-- More items with commas between them, and then the closing bracket. -/
@[specialize] def itemsTo (line : ByteArray) (closing : Char) (item : Nat → Check (α × Nat))
    (i : Nat) (items : Array α := #[]) : Check (Array α × Nat) := do
  let start := skipSpace line i
  if items.isEmpty && at_ line start = closing then return (items, start + 1)
  let (found, stop) ← item start
  let next := skipSpace line stop
  if at_ line next = closing then return (items.push found, next + 1)
  if _ : at_ line next = ',' ∧ i ≤ next ∧ next < line.size then
    itemsTo line closing item (next + 1) (items.push found)
  else refuse malformed
termination_by line.size - i

/-- Python reads the last three too. No field may hold them, and the refusal names the field. -/
def constants : List (String × Json) :=
  [("true", boolean true), ("false", boolean false), ("null", other), ("NaN", other),
    ("Infinity", other), ("-Infinity", other)]

def value (line : ByteArray) : (depth i : Nat) → Check (Json × Nat)
  | 0, _ => refuse malformed
  | depth + 1, i => do
    if (at_ line i).isDigit then number line i
    else if at_ line i = '"' then (string line i).map (·.map text id)
    else if at_ line i = '[' then (itemsTo line ']' (value line depth) (i + 1)).map (·.map list id)
    else if at_ line i = '{' then
      let (fields, stop) ← itemsTo line '}' (i := i + 1) fun i => do
        let (name, i) ← string line i
        let colon := skipSpace line i
        require (at_ line colon = ':') malformed
        (value line depth (skipSpace line (colon + 1))).map (·.map (name, ·) id)
      let names := (fields.toList.map (·.1)).mergeSort
      require (names.eraseReps.length = names.length) "a field appears twice"
      return (object fields.toList, stop)
    else match constants.find? fun (word, _) => line.extract i (i + word.length) == word.toUTF8 with
      | some (word, constant) => return (constant, i + word.length)
      | none => number line i

/-- At least the items of a line. A list, an object or a field counts as three more. -/
def itemsIn (line : ByteArray) : Nat :=
  line.foldl (init := 0) fun items b =>
    if b = ','.toUInt8 then items + 1
    else if b = '['.toUInt8 || b = '{'.toUInt8 || b = ':'.toUInt8 then items + 3
    else items

/-- The fields of a line that holds one object. -/
def fieldsOf (line : ByteArray) : Check (List (String × Json)) := do
  afford (itemsIn line ≤ Limit.items) "the first line has too many items"
  let (object fields, stop) ← value line Limit.depth (skipSpace line 0) | refuse malformed
  require (skipSpace line stop = line.size) malformed
  return fields

def natural? : Json → Option Nat
  | natural n => n
  | _ => none

def text? : Json → Option String
  | text spelling => spelling
  | _ => none

def items? : Json → Option (Array Json)
  | list items => items
  | _ => none

def naturals? (json : Json) : Option (Array Nat) := do
  (← json.items?).mapM natural?

end Json
