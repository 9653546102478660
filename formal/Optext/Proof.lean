import Optext.Basic.Refusal

/-!
The lines of a certificate after the first, as data.

The theorem holds for every `Proof`, so nothing is asked of the code that reads one. A long proof is
read piece by piece, and a piece that is not read yet is a function.
-/

/-- A set pays the penalty if it holds `lacks` or more of the vertices. -/
structure Triple where
  vertices : List Nat
  penalty : Nat
  lacks : Nat := 2
  deriving Inhabited

/-- Lines `link` and `join`, as the tree that their stack stands for. Bundles ascend. -/
inductive Group
  | link (centre : Nat) (bundles : List Nat)
  | join (kept : List Nat) (first second : Group)

structure Sizes where
  /-- The manual's U·G. -/
  scale : Nat
  denominator : Nat
  /-- Charges, rewards and penalties. -/
  multipliers : Array Nat
  triples : Array (List Nat)
  groups : List Group
  components : List (List Nat)

inductive CutLine
  | count (size threshold : Nat)
  | sizes (leaf : Sizes)
  /-- Each run is a number of sizes and their charge. The leaf has the other multipliers. -/
  | contested (reward : Nat) (runs : List (Nat × Nat)) (leaf : Sizes)
  | again (times over up down : Nat)

structure Cut where
  /-- The prefix, last centre first. -/
  path : List Nat
  centre : Nat
  lines : List CutLine

structure Level where
  t : Nat
  θ : Nat
  μ : Nat
  prices : Array Nat

inductive PriceTree
  | split (vertex level : Nat) (early late : PriceTree)
  | prices (denominator : Nat) (levels : Unit → Check (List Level))

inductive OrderingTree
  | extend (children : List (Nat × OrderingTree))
  | relax (tree : PriceTree)

inductive Proof
  /-- The `steps` are the pairs of its `reduce` lines. -/
  | search (steps : List (Nat × Nat)) (nodes : Nat) (centres : List Nat)
    (cuts : List (Unit → Check Cut))
  | tree (root : OrderingTree)

/-! The limits of the manual. They bound the work, and no theorem depends on their values. -/
namespace Limit

def bytes := 2 ^ 29
def line := 2 ^ 28
def items := 2 ^ 25
def vertices := 2000000
def prices := 10000000
def depth := 2000
def digits := 250
def cases := 2 ^ 20
def entries := 2 ^ 23
def triples := 2 ^ 18
def component := 32

/-- Eight times that of `check.py`, whose search breaks ties in another order. -/
def subsets := 2 ^ 26

end Limit
