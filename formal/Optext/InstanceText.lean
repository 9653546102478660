import Optext.Read.Header

/-! The instance of a certificate, as text to compare with `diff`. This file is trusted. -/

def Header.inUnits (header : Header) (amount : Nat) : String :=
  let digits := (Nat.toDigits 10 amount).leftpad (header.decimals + 1) '0'
  let (whole, part) := digits.splitAt (digits.length - header.decimals)
  let part := (part.reverse.dropWhile (· = '0')).reverse
  .ofList (if part.isEmpty then whole else whole ++ '.' :: part)

/-- The labels in ascending order, and the place of each vertex among them. -/
def Header.sortedLabels (header : Header) : Check (Array String × Array Nat) := do
  let labels := header.labels.map fun label => if label.isEmpty then "\"\"" else label
  let sorted := labels.toList.zipIdx.mergeSort fun a b => a.1 ≤ b.1
  require (sorted.eachPair (·.1 ≠ ·.1)) "two vertices have the same label"
  let places := sorted.zipIdx.foldl (init := .replicate header.n 0) fun places ((_, v), place) =>
    places.set! v place
  return (sorted.toArray.map (·.1), places)

/-- The lines of the edges ascend as the pairs of places do, since a label has no space. -/
def Header.printInstance (header : Header) (labels : Array String) (places : Array Nat) :
    IO Unit := do
  let out ← IO.getStdout
  out.putStr (if header.directed then "directed\n" else "undirected\n")
  for label in labels do out.putStr s!"vertex {label}\n"
  let mut heads : Array (List Nat) := .replicate header.n []
  for (u, v) in header.edges do
    let (a, b) := (places[u]!, places[v]!)
    let (tail, head) := if header.directed then (a, b) else (min a b, max a b)
    heads := heads.modify tail (head :: ·)
  let word := if header.directed then "arc" else "edge"
  for label in labels, own in heads do
    for head in own.mergeSort do out.putStr s!"{word} {label} {labels[head]!}\n"
  for value in header.values do out.putStr s!"value {header.inUnits value}\n"
  out.flush
