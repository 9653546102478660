import Optext.Proof

/-! The lines after the first. This file is not trusted: the theorem holds whatever it returns. -/

namespace Steps

structure Place where
  position : Nat
  /-- About how many bytes the piece that is being read takes so far. -/
  held : Nat := 0

abbrev Reader := ReaderT ByteArray (StateT Place Check)

def position : Reader Nat := return (← get).position

def moveTo (position : Nat) : Reader Unit := modify ({ · with position })

@[inline] def byte (text : ByteArray) (i : Nat) : UInt8 := if h : i < text.size then text[i] else 0

/-- Where the next line starts, or the end of the text. -/
def nextLine (text : @& ByteArray) (i : Nat) : Nat :=
  if h : i < text.size then if text[i] = '\n'.toUInt8 then i + 1 else nextLine text (i + 1) else i

def lineEnd (text : ByteArray) (start : Nat) : Check Nat := do
  let stop := nextLine text start
  require (start < stop) "the certificate ends early"
  require (stop - start ≤ Limit.line) s!"a line is longer than {Limit.line} bytes"
  return stop

def malformed := "a step is not a word followed by natural numbers and a bare line feed"

/-- Appends the numbers from `i` to the line feed. The one being read has `digits` so far. Its last
18 or fewer are in `low`, a machine word, and those before them in `high`. -/
def numbersFrom (text : @& ByteArray) (i digits high : Nat) (low : UInt64) (numbers : Array Nat) :
    Check (Array Nat) :=
  if h : i < text.size then
    let digit := text[i] - '0'.toUInt8
    if digit < 10 then
      if digits = 0 ∨ digits % 18 ≠ 0 then
        numbersFrom text (i + 1) (digits + 1) high (10 * low + digit.toUInt64) numbers
      else if Limit.digits < digits then refuse malformed
      else numbersFrom text (i + 1) (digits + 1) (high * 10 ^ 18 + low.toNat) digit.toUInt64 numbers
    else if digits = 0 ∨ Limit.digits < digits then refuse malformed
    else
      let number := if high = 0 then low.toNat else high * 10 ^ ((digits - 1) % 18 + 1) + low.toNat
      if text[i] = ' '.toUInt8 then numbersFrom text (i + 1) 0 0 0 (numbers.push number)
      else if text[i] = '\n'.toUInt8 then pure (numbers.push number)
      else refuse malformed
  else refuse malformed

/-- The bytes that may hold one cut, one leaf of prices, or a tree without its leaves. -/
def mostHeld := 10 ^ 9

def mostCuts := 2 ^ 22

def tooMuchMemory := "the check may need more than 1 GB of memory"

def step : Reader (String × Array Nat) := fun text ⟨start, held⟩ => do
  let stop ← lineEnd text start
  let mut (word, i) := ("", start)
  while 'a'.toUInt8 ≤ byte text i && byte text i ≤ 'z'.toUInt8 do
    (word, i) := (word.push (.ofUInt8 (byte text i)), i + 1)
  require (start < i) malformed
  require (byte text i = ' '.toUInt8 || byte text i = '\n'.toUInt8) malformed
  let numbers ← if byte text i = '\n'.toUInt8 then pure #[] else numbersFrom text (i + 1) 0 0 0 #[]
  -- Multipliers stay in their array. Other numbers go into lists.
  let each := if word = "sizes" || word = "contested" || word = "level" then 8
    else if word = "reduce" then 32 else 80
  let held := held + 150 + (stop - start) + each * numbers.size
  afford (held ≤ mostHeld) tooMuchMemory
  return ((word, numbers), ⟨stop, held⟩)

def startsWith (text : @& ByteArray) (i : Nat) (word : @& String) : Bool :=
  word.utf8ByteSize.all fun k _ => byte text (i + k) = byte word.toByteArray k

def comesNext (word : String) : Reader Bool := return startsWith (← read) (← position) word

def endsAt (stop : Nat) : Reader Unit := do
  require ((← position) = stop) "there is text after the proof"

def Reader.runAt (reader : Reader α) (text : ByteArray) (position : Nat) : Check α :=
  (reader.run text).run' { position }

/-! ## A tree that is written out -/

def levels (count : Nat) : Reader (List Level) := do
  let mut (levels, prices) := (#[], 0)
  for _ in [:count] do
    let (word, numbers) ← step
    require (word = "level" && 3 ≤ numbers.size) "expected: level T THETA MU LAMBDAS"
    prices := prices + numbers.size
    afford (prices ≤ Limit.prices) s!"a leaf has more than {Limit.prices} prices"
    levels := levels.push ⟨numbers[0]!, numbers[1]!, numbers[2]!, numbers.extract 3⟩
  return levels.toList

@[noinline] def levelsAt (text : ByteArray) (count start : Nat) (_ : Unit) : Check (List Level) :=
  (levels count).runAt text start

def tooDeep := s!"the tree is more than {Limit.depth} deep"

def priceTree : (depth : Nat) → Reader PriceTree
  | 0 => refuse tooDeep
  | depth + 1 => do
    match ← step with
    | ("split", #[v, t]) => return .split v t (← priceTree depth) (← priceTree depth)
    | ("prices", #[denominator, count]) =>
      let leaf := levelsAt (← read) count (← position)
      for _ in [:count] do moveTo (← lineEnd (← read) (← position))
      return .prices denominator leaf
    | _ => refuse "expected: split VERTEX T, or prices DENOMINATOR COUNT"

def orderingTree : (depth : Nat) → Reader OrderingTree
  | 0 => refuse tooDeep
  | depth + 1 => do
    match ← step with
    | ("extend", next) => .extend <$> next.toList.mapM fun v => return (v, ← orderingTree depth)
    | ("relax", #[]) => .relax <$> priceTree depth
    | _ => refuse "expected: extend VERTICES, or relax"

/-! ## A search -/

def asSet (numbers : List Nat) : List Nat := numbers.mergeSort.eraseReps

def bundles (names : List Nat) : Check (List Nat) := do
  require (names.length ≤ Limit.cases.log2 && (asSet names).length = names.length)
    "a table's bundles are unfit"
  return asSet names

/-- How many ways a join has to share out its tables' bundles. -/
def cases (first second kept : List Nat) : Nat :=
  (asSet (first ++ second)).foldl (init := 1) fun cases name =>
    cases * [first, second, kept].countP (·.contains name)

/-- Runs the stack of `count` lines of groups. -/
def groups (count : Nat) : Reader (List Group × List (List Nat)) := do
  let mut stack : List (Group × List Nat) := []
  let mut (finished, components, held) := ([], [], 0)
  for _ in [:count] do
    let (word, numbers) ← step
    match word, numbers.toList, stack with
    | "component", u :: centres, _ =>
      components := asSet (u :: centres) :: components
      continue
    | "link", u :: names, _ =>
      let own ← bundles names
      stack := (.link u own, own) :: stack
    | "join", names, (second, its) :: (first, others) :: below =>
      let kept ← bundles names
      require (kept.all (its ++ others).contains) "a join keeps a bundle that it lacks"
      afford (cases its others kept ≤ Limit.cases) "a join has too many cases"
      held := held - 2 ^ its.length - 2 ^ others.length
      stack := (.join kept first second, kept) :: below
    | "join", _, _ => refuse "a join lacks its two tables"
    | _, _, _ => refuse "expected: link, join or component"
    match stack with
    | (group, []) :: below => (finished, stack) := (group :: finished, below)
    | _ => held := held + 2 ^ (stack.head?.elim 0 (·.2.length))
    afford (held ≤ Limit.entries) "the tables are too large"
  return (stack.map (·.1) ++ finished, components)

def sizes (numbers : Array Nat) (centres : Nat) : Reader Sizes := do
  require (numbers[3]! ≤ 2 * centres) "there are more group lines than centres allow"
  let mut triples := #[]
  while ← comesNext "triple" do
    let ("triple", #[a, b, c]) ← step
      | refuse "expected, for each multiplier after the rewards: triple A B C"
    triples := triples.push [a, b, c].eraseDups
    afford (triples.size ≤ Limit.triples) "the triples take too much work"
  let (groups, components) ← groups numbers[3]!
  return ⟨numbers[0]! * numbers[2]!, numbers[1]!, numbers.extract 4, triples, groups, components⟩

/-- The first and second number, the third and fourth, and so on. -/
def pairs (numbers : Array Nat) : Array (Nat × Nat) :=
  (Array.range (numbers.size / 2)).map fun i => (numbers[2 * i]!, numbers[2 * i + 1]!)

def contested (numbers : Array Nat) (centres : Nat) : Reader CutLine := do
  let stop := 6 + 2 * numbers[5]!
  require (stop ≤ numbers.size) "the multipliers are too few"
  let leaf ← sizes (numbers.extract 0 4 ++ numbers.extract stop) centres
  return .contested numbers[4]! (pairs (numbers.extract 6 stop)).toList leaf

def cut (version centres : Nat) : Reader Cut := do
  let ("cut", numbers) ← step | refuse "expected: cut CENTRES"
  let centre :: path := numbers.toList.reverse | refuse "expected: cut CENTRES"
  let mut (lines, pending) := (#[], 1)
  while 0 < pending do
    match ← step with
    | ("count", #[size, t]) => (lines, pending) := (lines.push (.count size t), pending + 1)
    | (word, numbers) =>
      if word = "again" && numbers.size = 4 && 3 ≤ version then
        lines := lines.push (.again numbers[0]! numbers[1]! numbers[2]! numbers[3]!)
      else if word = "sizes" && 4 ≤ numbers.size then
        lines := lines.push (.sizes (← sizes numbers centres))
      else if word = "contested" && 6 ≤ numbers.size && 4 ≤ version then
        lines := lines.push (← contested numbers centres)
      else refuse "expected: count K T, sizes or again"
      pending := pending - 1
  return ⟨path, centre, lines.toList⟩

@[noinline] def cutAt (text : ByteArray) (version centres start stop : Nat) (_ : Unit) :
    Check Cut :=
  (cut version centres <* endsAt stop).runAt text start

def reductions : Reader (List (Nat × Nat)) := do
  let mut steps := #[]
  while ← comesNext "reduce " do
    let (_, numbers) ← step
    require (numbers.size % 2 = 0) "expected: reduce, and pairs of vertices"
    steps := steps ++ pairs numbers
  return steps.toList

def search (version : Nat) : Reader Proof := do
  let steps ← reductions
  let (word, numbers) ← step
  let ("search", nodes :: count :: centres) := (word, numbers.toList)
    | refuse "expected: search NODES CUTS CENTRES"
  let text ← read
  let known := centres.length
  let mut cuts := #[]
  for _ in [:count] do
    let start ← position
    let mut stop ← lineEnd text start
    while stop < text.size && !startsWith text stop "cut " do stop := nextLine text stop
    afford (cuts.size < mostCuts) tooMuchMemory
    cuts := cuts.push (cutAt text version known start stop)
    moveTo stop
  return .search steps nodes centres cuts.toList

def proof (version : Nat) : Reader Proof := do
  let isSearch := 2 ≤ version && (← comesNext "search ") || 4 ≤ version && (← comesNext "reduce ")
  let proof ← if isSearch then search version else .tree <$> orderingTree Limit.depth
  endsAt (← read).size
  return proof

end Steps
