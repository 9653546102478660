/-! OPT-EXT by its definition, and what a certificate claims. -/

/-- A graph on the vertices 0 to n − 1, and the values of the objects. -/
structure Instance where
  n : Nat
  directed : Bool
  edges : List (Nat × Nat)
  values : List Nat

/-- `u` is near `v` if it is `v`, or an edge leads from `u` to `v`. An undirected edge leads both
ways. -/
def Instance.near (I : Instance) (u v : Nat) : Bool :=
  u = v ∨ (u, v) ∈ I.edges ∨ (¬ I.directed ∧ (v, u) ∈ I.edges)

/-- `places` gives each object, in order, a vertex of its own. -/
def Instance.IsAllocation (I : Instance) (places : List Nat) : Prop :=
  places.length = I.values.length ∧ places.Nodup ∧ ∀ v ∈ places, v < I.n

/-- Each object gains the difference to the best one near it, which may be itself. -/
def Instance.worth (I : Instance) (places : List Nat) : Nat :=
  let placed := places.zip I.values
  let best v := ((placed.filter fun (u, _) => I.near u v).map fun (_, a) => a).foldr max 0
  (placed.map fun (v, a) => best v - a).sum

/-- The first line of a certificate. -/
structure Claim extends Instance where
  allocation : List Nat
  value : Nat
  bound : Nat

/-- The allocation is valid and worth `value`, and none is worth more than `bound`. -/
def Claim.Holds (c : Claim) : Prop :=
  c.IsAllocation c.allocation ∧ c.worth c.allocation = c.value ∧
    ∀ places, c.IsAllocation places → c.worth places ≤ c.bound
