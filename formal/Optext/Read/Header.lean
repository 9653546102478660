import Optext.Read.Json
import Optext.Spec

/-! The first line of a certificate. This file is trusted. -/

def newestVersion := 4

structure Header extends Claim where
  version : Nat
  decimals : Nat
  /-- As `String.pushUnit` spells them. -/
  labels : Array String

@[macro_inline] def Option.orRefuse (found : Option α) (reason : String) : Check α :=
  match found with
  | some x => pure x
  | none => refuse reason

@[specialize] def List.eachPair (holds : α → α → Bool) : @& List α → Bool
  | a :: rest@(b :: _) => holds a b && eachPair holds rest
  | _ => true

/-- Whether it moves the cursor or reorders a line, so that the line shows other text. -/
def Char.isControl (c : Char) : Bool :=
  let code := c.toNat
  code < 0x20 || 0x7f ≤ code && (code ≤ 0x9f || code = 0x61c || code = 0x200e || code = 0x200f
    || 0x2028 ≤ code && code ≤ 0x202e || 0x2066 ≤ code && code ≤ 0x2069)

def hasControl (line : ByteArray) : Bool :=
  (String.fromUTF8? line).all fun line => (line.dropSuffix "\n").any Char.isControl

/-- No other field may stand in the line, as a person could mistake it for the claim. -/
def knownFields (version : Nat) : List String :=
  ["format", "version", "name", "vertices", "values", "decimals", "allocation", "value", "bound"]
    ++ if version < 4 then ["edges"] else ["directed", "head_counts", "heads"]

/-- Up to version 3, the edges are pairs. -/
def edgesOfPairs (n : Nat) (edges : Json) : Check (List (Nat × Nat)) := do
  let edges ← edges.items?.orRefuse "the edges are not a list"
  let reason := "an edge is not two vertex numbers"
  let edges ← edges.mapM fun
    | .list #[.natural u, .natural v] => if max u v < n then pure (u, v) else refuse reason
    | _ => refuse reason
  return edges.toList

/-- In version 4, each vertex in turn is the tail for its count of the heads. -/
def edgesOfHeads (n : Nat) (counts heads : Json) : Check (List (Nat × Nat)) := do
  let heads ← (heads.naturals?.filter (·.all (· < n))).orRefuse
    "the heads are not a list of vertex numbers"
  let counts ← (counts.naturals?.filter fun counts => counts.size = n && counts.sum = heads.size)
    |>.orRefuse "the head counts do not match the vertices and heads"
  let tails := (counts.mapIdx fun u count => Array.replicate count u).flatten
  return (tails.zip heads).toList

def Header.read (line : ByteArray) : Check Header := do
  let fields ← Json.fieldsOf line
  let field (name : String) := (fields.lookup name).getD .other
  require ((field "format").text? = "optext-certificate") "the format is not optext-certificate"
  let version ← ((field "version").natural?.filter (· < 10 ^ 9)).orRefuse
    "the version is not a number"
  require (1 ≤ version && version ≤ newestVersion)
    s!"this checker reads versions 1 to {newestVersion}, not version {version}"
  require (!hasControl line) "the first line has a control character other than a bare line feed"
  require (fields.all fun (name, _) => (knownFields version).contains name)
    "the first line has an unknown field"
  require ((fields.lookup "name").all (·.text?.isSome)) "the name is not text"

  let labels ← (field "vertices").items?.orRefuse "the vertices are not a list"
  let labels ← (labels.mapM Json.text?).orRefuse "a vertex label is not text"
  let n := labels.size
  require (n ≤ Limit.vertices) s!"more than {Limit.vertices} vertices"

  let .boolean directed := if version < 4 then .boolean false else field "directed"
    | refuse "directed is neither true nor false"
  let edges ← if version < 4 then edgesOfPairs n (field "edges")
    else edgesOfHeads n (field "head_counts") (field "heads")
  if directed then require (edges.all fun (u, v) => u ≠ v) "an arc is a loop"
  else require (edges.all fun (u, v) => u < v) "an edge does not go from a lower to a higher vertex"
  require (edges.eachPair fun a b => a.1 < b.1 || a.1 = b.1 && a.2 < b.2)
    "the edges do not strictly ascend"

  let values ← (field "values").naturals?.orRefuse "the values are not natural numbers"
  let values := values.toList
  require (values.eachPair (· ≥ ·)) "the values do not descend"
  let decimals ← ((field "decimals").natural?.filter (· < Limit.digits)).orRefuse
    "the decimal places are out of range"
  let allocation ← ((field "allocation").naturals?.filter (·.all (· < n))).orRefuse
    "the allocation is not a list of vertex numbers"
  let value ← (field "value").natural?.orRefuse "the value or bound is not a natural number"
  let bound ← (field "bound").natural?.orRefuse "the value or bound is not a natural number"
  return {
    n, directed, edges, values, allocation := allocation.toList, value, bound
    version, decimals, labels }
