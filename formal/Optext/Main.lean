import Optext.Check
import Optext.InstanceText
import Optext.Read.Gzip
import Optext.Read.Steps

/-! The program `optext-check`. This file is trusted. -/

def usage := "Check an OPT-EXT certificate with a checker that is proved correct:  optext-check FILE

Exit status: 0 optimal, 3 a proven interval, 1 refused, 2 no file to read,
4 not checked, as that would take too much work.

`optext-check --instance-text FILE` checks no proof. It prints the instance that the file is about,
in a canonical form, to compare with `diff`."

/-- A file's first line, its text, and where the proof starts. -/
def openFile (file : ByteArray) : Check (Header × ByteArray × Nat) := do
  require (file.size ≤ Limit.bytes) s!"the file is larger than {Limit.bytes} bytes"
  let text ← if file[0]? = some '{'.toUInt8 then pure file else Gzip.unpack file
  let stop ← Steps.lineEnd text 0
  return (← Header.read (text.extract 0 stop), text, stop)

/-- The first line of a file that passes. -/
def checkFile (file : ByteArray) : Check Header := do
  let (header, text, start) ← openFile file
  let proof ← (Steps.proof header.version).runAt text start
  check header.toClaim proof
  return header

/-- Whatever the file, the claim that the program reports is true. -/
theorem checkFile_sound (ok : checkFile file = .ok header) : header.Holds := by
  simp only [checkFile, bind_ok, pure_ok] at ok
  obtain ⟨_, -, proof, -, _, checked, rfl⟩ := ok
  exact check_sound _ proof checked

/-- Whether the bound is no better than U(G), which the degrees alone give. -/
def Claim.isDegreeBound (claim : Claim) : Bool := Id.run do
  let sizes := claim.edges.foldl (init := Array.replicate claim.n 1) fun sizes (u, v) =>
    if claim.directed then sizes.credit u 1 else (sizes.credit u 1).credit v 1
  let mut (missing, loss) := (claim.values.length, 0)
  for ((a, b), size) in (claim.values.zip claim.values.tail).zip (sortDescending sizes.toList) do
    missing := missing - size
    loss := loss + (a - b) * missing
  return (claim.values.map (claim.values.headD 0 - ·)).sum ≤ claim.bound + loss

/-- Stops soon after the limit, so that it ends on a file of any size. -/
def readFile (path : String) : IO ByteArray := do
  let handle ← IO.FS.Handle.mk path .read
  let mut file := ByteArray.empty
  while file.size ≤ Limit.bytes do
    let piece ← handle.read 65536
    if piece.isEmpty then break
    file := file ++ piece
  return file

def Failure.print : Failure → IO UInt32
  | .refused reason => do IO.println s!"refused: {reason}"; return 1
  | .notChecked reason => do IO.println s!"not checked: {reason}"; return 4

def printVerdict (file : ByteArray) : IO UInt32 := do
  match checkFile file with
  | .error failure => failure.print
  | .ok header =>
    let edges := s!"{header.edges.length} {if header.directed then "arcs" else "edges"}"
    IO.println s!"{header.n} vertices, {edges}, {header.values.length} objects"
    let (value, bound) := (header.inUnits header.value, header.inUnits header.bound)
    if header.value = header.bound then
      IO.println s!"checked: the optimum is {value}"
      return 0
    let remark := if header.isDegreeBound then ", which is no better than U(G)" else ""
    IO.println s!"checked: the optimum is between {value} and {bound}{remark}"
    return 3

def printInstance (file : ByteArray) : IO UInt32 := do
  let read : Check _ := do
    let (header, _) ← openFile file
    header.checkAllocation header.around
    return (header, ← header.sortedLabels)
  match read with
  | .error failure => failure.print
  | .ok (header, labels, places) =>
    IO.eprintln "this is the instance only; the proof was not checked"
    try header.printInstance labels places catch
      | .resourceVanished .. => pure () -- a pipe that was closed, as by `head`
      | error => throw error
    return 0

def main (arguments : List String) : IO UInt32 := do
  let [path] := arguments.filter (· ≠ "--instance-text") | IO.eprintln usage; return 2
  if path = "-h" || path = "--help" then IO.eprintln usage; return 2
  let failed (task : String) (error : IO.Error) : IO UInt32 := do
    IO.eprintln s!"cannot {task}: {(toString error).takeWhile (fun c => c ≠ '\n')}"
    return 2
  let file ← try readFile path catch error => return ← failed s!"read {path}" error
  try if arguments.contains "--instance-text" then printInstance file else printVerdict file
  catch error => failed "write the answer" error
