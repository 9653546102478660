import Std.Data.HashMap
import Optext.Rules.Branches
import Optext.Rules.Components
import Optext.Rules.Groups

/-! A `sizes` line, which proves an inequality for the numbers of stars of each size. -/

open Problem

variable {P : Problem} {s : Prefix}

/-! ## Hints

The proofs hold whatever these functions return. A fault in one can only refuse a true certificate.
-/

/-- The multipliers with their triples, whose penalties follow the first `used` numbers. -/
def Sizes.withTriples (leaf : Sizes) (P : Problem) (rewards : Array Nat) (charges : List Nat)
    (used : Nat) : Check Multipliers := do
  require (used + leaf.triples.size ≤ leaf.multipliers.size) "the multipliers are too few"
  require (used + leaf.triples.size = leaf.multipliers.size && leaf.triples.all (·.all (· < P.n)))
    "expected, for each multiplier after the rewards: triple A B C"
  let work := leaf.triples.sumOf fun vertices => (vertices.map fun w => (P.coverers w).size).sum
  afford (leaf.triples.size ≤ Limit.triples && work ≤ Limit.prices) "the triples take too much work"
  let triples := leaf.triples.mapIdx fun i vertices =>
    { vertices, penalty := leaf.multipliers.getD (used + i) 0 : Triple }
  let mut beside := Array.replicate (if triples.isEmpty then 0 else P.centres) #[]
  for (t, i) in triples.zipIdx do
    for w in if t.penalty = 0 then [] else t.vertices.drop 1 do
      for u in P.coverers w do
        if (beside.getD u #[]).back? != some i
          && t.vertices.any fun x => x != w && (P.star u).has x then
          beside := beside.modify u (·.push i)
  return ⟨rewards, charges, triples, beside⟩

/-- Spreads the numbers of a `sizes` over the `d` sizes, the free vertices and the triples. -/
def Sizes.decode (leaf : Sizes) (c : Cover P path) (d : Nat) : Check Multipliers :=
  let (rewards, used) := P.n.fold (init := (Array.emptyWithCapacity P.n, d)) fun w _ (rewards, i) =>
    if c.isFree w then (rewards.push (leaf.multipliers.getD i 0), i + 1) else (rewards.push 0, i)
  leaf.withTriples P rewards (leaf.multipliers.extract 0 d).toList used

/-- For each bundle, the vertices that all of its linked centres cover. -/
def bundlesOf (sets : Nat → Array Nat) (links : List (Nat × List Nat)) :
    Std.HashMap Nat (Array Nat) :=
  links.foldl (init := {}) fun bundles (u, names) =>
    names.foldl (init := bundles) fun bundles name =>
    bundles.alter name fun
      | none => sets u
      | some members => members.filter (sets u).has

/-- The `r`-th smallest reward of a free vertex. Most are often the largest, and are not sorted. -/
def threshold (c : Cover P path) (M : Multipliers) (r : Nat) : Nat :=
  let largest := M.rewards.foldl max 0
  let smaller := P.n.fold (init := []) fun w _ rest =>
    if c.isFree w && M.reward w < largest then M.reward w :: rest else rest
  if smaller.length < r then largest
  else if smaller.length = r then smaller.foldl max 0
  else (sortDescending smaller).getD (smaller.length - r) 0

/-- For each size, the last one up to which the charge and the range stay the same. -/
def stretchesOf (charges : Array Nat) (ranges : Array (Nat × Nat)) : Array Nat :=
  charges.size.foldRev (init := .range charges.size) fun i _ ends =>
    if charges[i + 1]? = charges[i]? && ranges[i + 1]? = ranges[i]? then
      ends.setIfInBounds i (ends.getD (i + 1) i)
    else ends

/-! ## What the stars earn -/

/-- The most vertices in the star of `u`, if no further centre outranks (d, f). -/
@[inline] def Cover.cap (c : Cover P path) (d f u : Nat) : Nat :=
  if c.gain u = d ∧ f ≤ u then d else d - 1

/-- The most that centre `u` earns on `vertices`, if no further centre outranks (d, f). -/
def Cover.profit (c : @& Cover P path) (M : @& Multipliers) (d f u : Nat)
    (vertices : List Nat) : Nat :=
  let cap := c.cap d f u
  M.lowered (M.plainProfit (vertices.filter c.isFree) cap) u vertices cap

/-- A later star keeps to the size that the counting lemma allows. -/
theorem starSize_le (canonical : P.Canonical ω) (rank : P.RanksAtMost ω k d f) (hj : j < P.m - k) :
    P.starSize ω (k + j) ≤ if P.gain ω k (ω (k + j)) = d ∧ f ≤ ω (k + j) then d else d - 1 := by
  have := gain_allowed canonical (Nat.le_add_right k j) (by omega) rank
  rw [starSize_eq]; unfold allowed at this; split at this <;> split <;> omega

/-- The computed profits bound what the canonical ordering's stars earn. -/
theorem profit_sound (canonical : P.Canonical ω) (starts : s.Starts P ω) (c : Cover P s.path)
    (rank : P.RanksAtMost ω s.length d f) {M : Multipliers} (charged : M.charges.length = d) :
    Profits P ω s.length (fun j => M.earns P.n (P.inStar ω (s.length + j))) P.star
      (c.profit M d f) where
  within _ := .refl _
  nonempty _ := M.nonempty_of_earns
  le j hj l sub holds := by
    have holds w (h : P.inStar ω (s.length + j) w) := holds w (covers_iff.1 (inStar_new h).1) h
    have small := starSize_le canonical rank hj
    rw [Cover.profit, Cover.cap, starts.gain]
    generalize size : (if _ = d ∧ f ≤ _ then d else d - 1) = cap at small
    have : cap ≤ M.charges.length := by split at size <;> omega
    have among {l : List Nat} (sub : l.Sublist (P.star (ω (s.length + j))).toList) holds :
        Multipliers.Among P.n (P.inStar ω (s.length + j)) l :=
      ⟨(star_nodup _).sublist sub, fun w h => star_known _ w (sub.subset h), holds⟩
    have plain := M.earns_le_plainProfit (among ((List.filter_sublist (p := c.isFree)).trans sub)
      fun w h => by simp [holds w h, starts.isFree, inStar_uncovered h]) small this
    exact M.earns_le_lowered (among sub holds) small this plain

/-- The most that all centres earn: groups, components, and each other centre by itself. -/
def totalProfit (P : Problem) (isFree : Nat → Bool) (sets : Nat → Array Nat)
    (profit : Nat → List Nat → Nat) (groups : List Group) (components : List (List Nat)) :
    Check Nat := do
  let together := groups.flatMap (·.centres) ++ components.flatten
  require (distinctBelow P.centres together) "a group's centre is unknown, or in another group"
  let links := groups.flatMap (·.links)
  afford (links.all fun (u, bundles) => 2 ^ bundles.length * (sets u).size ≤ Limit.entries)
    "a centre's table takes too much work"
  let bundles := bundlesOf sets links
  let times := histogram P.centres together.toArray id
  let alone :=
    addUp (fun u => if times.getD u 0 = 0 then profit u (sets u).toList else 0) P.centres
  let tables := (groups.map fun group => (group.table sets profit (bundles.getD · #[])).full).sum
  components.foldlM (init := alone + tables) fun total K =>
    return total + (← componentProfit P isFree profit K)

/-- The total is at least what all stars earn: it is the size lemma's E, before penalties. -/
theorem totalProfit_sound (canonical : P.Canonical ω) (profits : Profits P ω k earned sets profit)
    (ok : totalProfit P (!P.covered ω k ·) sets profit groups components = .ok total) :
    sumTo (P.m - k) earned ≤ total := by
  simp only [totalProfit, bind_ok, require_ok] at ok
  obtain ⟨-, distinct, -, -, ok⟩ := ok
  obtain ⟨nodup, known⟩ := distinctBelow_sound distinct
  have none : P.earnedBy ω k earned [] = 0 := sum_zero (by simp)
  have tables members (groups : List Group) (nodup : (groups.flatMap (·.centres)).Nodup) :
      P.earnedBy ω k earned (groups.flatMap (·.centres))
        ≤ ((groups.map fun group => (group.table sets profit members).full).sum : Nat) := by
    induction groups with
    | nil => exact Int.le_of_eq none
    | cons group groups ih =>
      rw [List.flatMap_cons] at nodup ⊢
      have := (group_lemma profits members group (List.nodup_append.1 nodup).1).le_full
      have := ih (List.nodup_append.1 nodup).2.1
      rw [earnedBy_append nodup, List.map_cons, List.sum_cons]; omega
  have searches (l : List (List Nat)) (nodup : l.flatten.Nodup)
      (known : ∀ u ∈ l.flatten, u < P.centres)
      (start : Nat) (ok : l.foldlM (init := start) (fun total K =>
        return total + (← componentProfit P (!P.covered ω k ·) profit K)) = Except.ok total) :
      start + P.earnedBy ω k earned l.flatten ≤ total := by
    induction l generalizing start with
    | nil => cases ok; rw [List.flatten_nil, none]; omega
    | cons K l ih =>
      simp only [List.foldlM_cons, bind_ok, pure_ok] at ok
      obtain ⟨_, ⟨most, here, rfl⟩, rest⟩ := ok
      rw [List.flatten_cons] at nodup known ⊢; rw [List.forall_mem_append] at known
      have := componentProfit_sound canonical profits known.1 here
      have := ih (List.nodup_append.1 nodup).2.1 known.2 _ rest
      rw [earnedBy_append nodup]; omega
  have searched :=
    searches _ (List.nodup_append.1 nodup).2.1 (List.forall_mem_append.1 known).2 _ ok
  have tabled := tables ((bundlesOf sets (groups.flatMap (·.links))).getD · #[]) _
    (List.nodup_append.1 nodup).1
  have both := earnedBy_append (P := P) (ω := ω) (k := k) (earned := earned) nodup
  generalize groups.flatMap (·.centres) ++ components.flatten = together at searched both
  have alone : ∑ j < P.m - k, (if ω (k + j) ∈ together then 0 else earned j) ≤ ∑ u < P.centres,
      (if (histogram P.centres together.toArray id).getD u 0 = 0 then profit u (sets u).toList
        else 0 : Nat) := by
    have known j (h : j < P.m - k) := canonical.ordering.1 (k + j) (by omega)
    refine sum_le_of_keys (fun j => ω (k + j)) known (by omega) (fun j hj => ?_)
      fun i _ j _ a b => by split at a <;> split at b <;> first | omega | exact profits.once a b
    split
    · omega
    · rw [histogram_eq (known j hj), if_pos (List.countP_eq_zero.2 fun u h e => by simp_all)]
      exact profits.le j hj _ (profits.within _) fun _ own _ => own.val
  have : sumTo (P.m - k) earned = P.earnedBy ω k earned together
      + ∑ j < P.m - k, if ω (k + j) ∈ together then 0 else earned j := by
    rw [earnedBy, ← sum_add]; exact sum_congr fun _ _ => by split <;> omega
  rw [Int.natCast_add, addUp_eq] at searched; omega

/-! ## The inequality -/

/-- Σ σᵢ·nᵢ ≥ `least`. Both sides are numerators over `denominator`. -/
structure Inequality where
  /-- σᵢ is `factor` times entry i, plus `shift`. So an `again` line need not touch them. -/
  charges : Array Nat
  factor : Nat
  shift : Int := 0
  least : Int
  denominator : Nat
  /-- The unit in which its line gave the multipliers. -/
  scale : Nat
  /-- Limits on the nᵢ, if any are known. -/
  ranges : Array (Nat × Nat) := #[]
  /-- The charges from i up to entry i are equal. -/
  stretches : Array Nat := #[]
  /-- Whether a search for a penalised star ran out of work, so that `least` may be too low. -/
  gaveUp : Unit → Bool

@[inline] def Inequality.charge (q : Inequality) (i : Nat) : Int :=
  (q.factor * q.charges.getD i 0 : Nat) + q.shift

structure Inequality.Holds (q : Inequality) (P : Problem) (ω : Nat → Nat) (k : Nat) : Prop where
  small : P.StarsWithin ω k q.charges.size
  le : q.least ≤ ∑ i < q.charges.size, q.charge i * P.starsOver ω k i
  ranges : P.CountsWithin ω k q.ranges
  stretches : ∀ i j, i ≤ j → j ≤ q.stretches.getD i 0 → q.charges.getD j 0 = q.charges.getD i 0

/-- The inequality that these multipliers give, with this bound on each centre's profit. -/
def Sizes.conclude (leaf : Sizes) (s : Prefix) (c : Cover P s.path) (d : Nat) (M : Multipliers)
    (sets : Nat → Array Nat) (profit : Nat → List Nat → Nat) (givesUp : Nat → Bool) :
    Check Inequality := do
  require (M.charges.length = d && M.triples.all fun t => t.lacks = 2 && t.vertices.length ≤ 3)
    "the multipliers are unfit"
  let profit ← totalProfit P c.isFree sets profit leaf.groups leaf.components
  let τ := threshold c M s.missing
  let short := addUp (fun w => if c.isFree w then τ - M.reward w else 0) P.n
  let penalties := addUp (fun i => (M.triples.getD i default).penalty) M.triples.size
  -- All multipliers share this factor, so the sums above are of small numbers.
  let scale := P.unit * leaf.scale
  return {
    charges := M.charges.toArray
    factor := scale
    least := scale * (τ * s.missing - short - profit - penalties : Int)
    denominator := leaf.denominator
    scale
    gaveUp := fun () => M.beside.size.any fun u _ => givesUp u }

/-- The size, group, component, triple and penalty lemmas together. -/
theorem Sizes.conclude_holds {leaf : Sizes} (canonical : P.Canonical ω) (starts : s.Starts P ω)
    {c : Cover P s.path} (rank : P.RanksAtMost ω s.length d f) {M : Multipliers}
    (profits : M.charges.length = d →
      Profits P ω s.length (fun j => M.earns P.n (P.inStar ω (s.length + j))) sets profit)
    (ok : leaf.conclude s c d M sets profit givesUp = .ok q) : q.Holds P ω s.length := by
  simp only [Sizes.conclude, bind_ok, require_ok, pure_ok, Bool.and_eq_true, decide_eq_true_eq,
    Array.all_eq_true'] at ok
  obtain ⟨-, ⟨charged, fit⟩, profit, earns, rfl⟩ := ok
  rw [funext (starts.isFree c)] at earns
  have earns := totalProfit_sound canonical (profits charged) earns
  have penalties := M.triple_lemma (P := P) (ω := ω) (k := s.length) (L := P.m - s.length) fit
  have small : P.StarsWithin ω s.length d := fun j hj => by
    have := starSize_le canonical rank hj; split at this <;> omega
  generalize threshold c M s.missing = τ, P.unit * leaf.scale = scale
  have bound := size_lemma canonical.ordering starts.le small (M.reward ·) (M.charges.getD · 0) τ
  have short : ∑ w < P.n, (if P.covered ω s.length w then 0 else max 0 (τ - M.reward w : Int))
      = ∑ w < P.n, (if c.isFree w then τ - M.reward w else 0 : Nat) :=
    sum_congr fun w _ => by rw [starts.isFree]; cases P.covered ω s.length w <;> simp; omega
  have charge i : M.charges.toArray.getD i 0 = M.charges.getD i 0 := by simp
  refine ⟨by simpa [charged], ?_, fun _ => ⟨Nat.zero_le _, starsOver_le_never⟩,
    fun i j _ (_ : j ≤ 0) => by rw [show j = i by omega]⟩
  simp only [Inequality.charge, charge, Int.add_zero, Int.natCast_mul, List.size_toArray, charged,
    Int.mul_assoc, sum_mul, addUp_eq]
  simp only [Multipliers.earns, sum_sub] at earns
  rw [← starts.missing, short] at bound
  exact Int.mul_le_mul_of_nonneg_left (by omega) (by omega)

def Sizes.inequality (leaf : Sizes) (s : Prefix) (c : Cover P s.path) (d f : Nat) :
    Check Inequality := do
  let M ← leaf.decode c d
  leaf.conclude s c d M P.star (c.profit M d f) fun u =>
    M.givesUp u (P.star u).toList (c.cap d f u)

/-- What a `sizes` line proves is true. -/
theorem Sizes.inequality_holds {leaf : Sizes} (canonical : P.Canonical ω) (starts : s.Starts P ω)
    {c : Cover P s.path} (rank : P.RanksAtMost ω s.length d f)
    (ok : leaf.inequality s c d f = .ok q) : q.Holds P ω s.length :=
  let ⟨_, _, ok⟩ := bind_ok.1 ok
  conclude_holds canonical starts rank (profit_sound canonical starts c rank) ok

/-- The same inequality, with limits on the counts. -/
def Inequality.within (q : Inequality) (ranges : Array (Nat × Nat)) : Check Inequality := do
  let stretches := stretchesOf q.charges ranges
  require ((List.range stretches.size).all fun i => stretches.getD i 0 ≤ i ||
    q.charges.getD (i + 1) 0 = q.charges.getD i 0 && stretches.getD i 0 ≤ stretches.getD (i + 1) 0)
    "the charges are unfit"
  return { q with ranges, stretches }

/-- True limits keep it true. -/
theorem Inequality.Holds.within {q : Inequality} (holds : q.Holds P ω k)
    (limits : P.CountsWithin ω k bounds) (ok : q.within bounds = .ok q') : q'.Holds P ω k := by
  simp only [Inequality.within, bind_ok, require_ok, pure_ok, List.all_eq_true, List.mem_range,
    Bool.or_eq_true, Bool.and_eq_true, decide_eq_true_eq] at ok
  obtain ⟨-, steps, rfl⟩ := ok
  refine ⟨holds.small, holds.le, limits, fun i j le => ?_⟩
  dsimp only; generalize stretchesOf q.charges bounds = ends at steps
  suffices j ≤ ends.getD i 0 →
    q.charges.getD j 0 = q.charges.getD i 0 ∧ ends.getD i 0 ≤ ends.getD j 0 from fun h => (this h).1
  induction le with
  | refl => omega
  | @step j _ ih =>
    have := steps j; have := getD_outside ends j 0; simp only [Nat.succ_eq_add_one]; omega

/-- A multiple of the inequality, plus `shift` times the equation Σ nᵢ = r. -/
def Inequality.again (q : Inequality) (r times over : Nat) (shift : Int) : Inequality :=
  { q with
    factor := times * q.factor
    shift := times * q.shift + shift
    least := times * q.least + shift * r
    denominator := over * q.denominator }

/-- **The count lemma.** The inequality may be scaled, and shifted by the counts' total. -/
theorem Inequality.Holds.again {q : Inequality} {shift : Int} (holds : q.Holds P ω s.length)
    (ordering : P.IsOrdering ω) (starts : s.Starts P ω) :
    (q.again s.missing times over shift).Holds P ω s.length := by
  refine ⟨holds.small, ?_, holds.ranges, holds.stretches⟩
  rw [sum_congr (g := fun i => times * (q.charge i * P.starsOver ω s.length i)
      + shift * P.starsOver ω s.length i) fun i _ => by
        simp only [Inequality.again, charge, Int.natCast_mul, Int.add_mul, Int.mul_add,
          Int.mul_assoc, Int.add_assoc]]
  simp only [Inequality.again]
  rw [sum_add, sum_mul, sum_mul, holds.small.counts_total ordering starts.le, starts.missing]
  exact Int.add_le_add_right (Int.mul_le_mul_of_nonneg_left holds.le (by omega)) _
