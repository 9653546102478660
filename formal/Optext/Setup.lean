import Optext.Lemmas.Levels
import Optext.Lemmas.Orderings
import Optext.Rules.Reduce

/-! From the claim to the arrays that the rules use, in linear time, and the allocation's worth. -/

open Problem

/-- For each vertex, those that it is near. They ascend if the edges do. -/
def Instance.around (I : Instance) : Array (Array Nat) :=
  let lower := I.edges.foldl (init := .replicate I.n #[]) fun A (u, v) =>
    if !I.directed then A.file v u else if v < u then A.file u v else A
  let own := (List.range I.n).foldl (fun A v => A.file v v) lower
  I.edges.foldl (fun A (u, v) => if I.directed && v < u then A else A.file u v) own

/-- The lists are the instance's sets. -/
theorem Instance.mem_around {I : Instance} : w ∈ I.around.getD v #[] ↔ I.sets v w := by
  have lower := Filed.foldl (k := v) (x := w) (fun A (e : Nat × Nat) => .ite (!I.directed)
    (.one A e.2 e.1) (.ite (e.2 < e.1) (.one A e.1 e.2) (.none A))) I.edges
  have own := Filed.foldl (k := v) (x := w) (fun A u => .one A u u) (List.range I.n)
  have higher := Filed.foldl (k := v) (x := w) (fun A (e : Nat × Nat) =>
    .ite (I.directed && e.2 < e.1) (.none A) (.one A e.1 e.2)) I.edges
  rw [around, (higher _).2, (own _).2, (own _).1, (lower _).2, (lower _).1, getD_replicate]
  clear lower own higher; cases directed : I.directed <;> simp [sets, near, directed] <;> grind

/-- Raises these entries to `amount`, where they are lower. -/
def Array.raise (A : Array Nat) (entries : @& Array Nat) (amount : Nat) : Array Nat :=
  entries.foldl (fun A w => A.setIfInBounds w (max (A.getD w 0) amount)) A

/-- An entry stays within a bound exactly if it was, and was not raised beyond it. -/
theorem getD_raise_le {A : Array Nat} (inside : v < A.size) :
    (A.raise entries a).size = A.size ∧
      ((A.raise entries a).getD v 0 ≤ k ↔ A.getD v 0 ≤ k ∧ (v ∈ entries → a ≤ k)) := by
  rw [Array.raise, ← Array.foldl_toList, ← Array.mem_toList_iff]
  induction entries.toList generalizing A with
  | nil => simp
  | cons w l ih =>
    obtain ⟨size, entry⟩ := @ih (A.setIfInBounds w (max (A.getD w 0) a)) (by simpa)
    rw [List.foldl_cons, size, entry, getD_set]
    clear ih size entry; by_cases e : w = v <;> simp [e, inside, eq_comm (a := v)]; omega

/-- The same as `worth`, which takes quadratic time. -/
def Instance.quickWorth (I : Instance) (around : Array (Array Nat)) (places : List Nat) : Nat :=
  let placed := places.zip I.values
  let best := placed.foldl (fun A (u, a) => A.raise (around.getD u #[]) a) (Array.replicate I.n 0)
  (placed.map fun (v, a) => best.getD v 0 - a).sum

/-- Both give the same worth. -/
theorem Instance.quickWorth_eq {I : Instance} (known : ∀ v ∈ places, v < I.n) :
    I.quickWorth I.around places = I.worth places := by
  have inside {v a} (h : (v, a) ∈ places.zip I.values) := known v (List.of_mem_zip h).1
  refine congrArg List.sum (List.map_congr_left fun (v, a) member => congrArg (· - a) ?_)
  have raised k (l : List (Nat × Nat)) (A : Array Nat) (h : v < A.size) :
      (l.foldl (fun A p => A.raise (I.around.getD p.1 #[]) p.2) A).getD v 0 ≤ k
        ↔ A.getD v 0 ≤ k ∧ ∀ p ∈ l, I.sets p.1 v → p.2 ≤ k := by
    induction l generalizing A with
    | nil => simp
    | cons p l ih =>
      obtain ⟨size, entry⟩ := getD_raise_le (entries := I.around.getD p.1 #[]) (a := p.2) (k := k) h
      rw [List.foldl_cons, ih _ (size ▸ h), entry, mem_around, List.forall_mem_cons, and_assoc]
  have same {a b : Nat} (h : ∀ k, a ≤ k ↔ b ≤ k) : a = b := by have := h a; have := h b; omega
  refine same fun k => (raised k _ _ (by simpa using inside member)).trans ?_
  simp only [getD_replicate, Nat.zero_le, true_and, foldr_max_le, List.forall_mem_map,
    List.mem_filter, and_imp, sets, Bool.and_eq_true, decide_eq_true_eq]
  exact ⟨fun h p member => h p member (inside member), fun h p member _ => h p member⟩

/-- For each vertex, the stars that hold it. -/
def transpose (n : Nat) (stars : Array (Array Nat)) : Array (Array Nat) :=
  (List.range stars.size).foldl (init := .replicate n #[]) fun A u =>
    (stars.getD u #[]).foldl (·.file · u) A

/-- The transpose lists exactly the stars that hold a vertex. -/
theorem mem_transpose {n : Nat} {stars : Array (Array Nat)} (known : w ∈ stars.getD u #[] → w < n) :
    u ∈ (transpose n stars).getD w #[] ↔ w ∈ stars.getD u #[] := by
  simp only [transpose, ← Array.foldl_toList]
  rw [(Filed.foldl (fun A v => .foldl (.one · · v) (stars.getD v #[]).toList A) _ _).2,
    getD_replicate]
  simp only [Array.not_mem_empty, false_or, Array.size_replicate, List.mem_range,
    Array.mem_toList_iff]
  exact ⟨fun ⟨_, _, _, _, h, a, b⟩ => a ▸ b ▸ h, fun h => ⟨known h, u, row_known h, w, h, rfl, rfl⟩⟩

/-- Every loss is a multiple of `unit`, so the ceiling is one too. -/
def ceilingOf (values : Array Nat) (bound unit : Nat) : Int :=
  (addUp (fun i => values.getD 0 0 - values.getD i 0) values.size - bound - 1 : Int) / unit * unit

/-- The problem whose centres cover these stars. What its rules rely on is tested, not trusted. -/
def Problem.build (n : Nat) (stars : Array (Array Nat)) (values : Array Nat) (bound : Nat) :
    Check Problem :=
  let m := values.size
  let rivals := transpose n stars
  let gaps := tabulate m fun t => values.getD t 0 - values.getD (t + 1) 0
  let totals := values.foldl (fun totals a => totals.push (totals.back?.getD 0 + a)) #[0]
  let horizon := (m - 1).fold (fun t _ last => if gaps.getD t 0 = 0 then last else t + 1) 0
  let unit := max 1 ((m - 1).fold (fun t _ unit => unit.gcd (gaps.getD t 0)) 0)
  let ceiling := ceilingOf values bound unit
  if descend : ¬ (List.range m).all fun t => values.getD (t + 1) 0 ≤ values.getD t 0 then
    refuse "the values do not descend"
  else if fit : stars.all (ascendBelow n) ∧ rivals.all (ascendBelow stars.size)
      ∧ m < never ∧ horizon ≤ m
      ∧ (List.range m).all fun t => totals.getD (t + 1) 0 = totals.getD t 0 + values.getD t 0 then
    pure {
      n, stars, rivals, values, gaps, totals, horizon, unit, ceiling
      floor := (ceiling + 1).toNat
      stars_ok := rows_sound fit.1
      rivals_nodup := fun w => (rows_sound fit.2.1 w).1
      mem_rivals := fun u w => mem_transpose fun h => (rows_sound fit.1 u).2 w h.val
      gaps_ok := fun t => by
        simp only [Decidable.not_not, List.all_eq_true, List.mem_range,
          decide_eq_true_eq] at descend
        have := descend t; have := getD_outside values t 0; have := getD_outside values (t + 1) 0
        rw [getD_tabulate]
        by_cases inside : t < values.size
        · rw [if_pos inside]; omega
        · rw [if_neg inside]; omega
      totals_ok := fun t h =>
        of_decide_eq_true (List.all_eq_true.1 fit.2.2.2.2 t (List.mem_range.2 h))
      few_values := fit.2.2.1
      horizon_le := fit.2.2.2.1
      ceiling_lt := by omega }
  else refuse "the graph is unfit"

/-- Whether the star of a centre contains this set. Only the holders of its rarest vertex can. -/
def Problem.contains (P : @& Problem) (set : @& Array Nat) : Bool :=
  let rarest := set.foldl (init := set.getD 0 0) fun best w =>
    if (P.coverers w).size < (P.coverers best).size then w else best
  set.isEmpty || (P.coverers rarest).any fun u =>
    set.size ≤ (P.star u).size && set.all (P.star u).has

/-- A set that is found contained is. -/
theorem Problem.contains_sound {P : Problem} {set : Array Nat} (h : P.contains set) :
    ∃ u, ∀ w ∈ set, P.covers u w := by
  simp only [Problem.contains, Bool.or_eq_true, Array.isEmpty_iff, Array.any_eq_true',
    Bool.and_eq_true, Array.all_eq_true'] at h
  obtain rfl | ⟨u, -, -, all⟩ := h
  · exact ⟨0, by simp⟩
  · exact ⟨u, fun w h => covers_iff.2 (has_sound (all w h))⟩

/-- The problem of a claim, if the set of a listed centre contains each of the `sets`. -/
def Claim.problem (claim : Claim) (sets : Array (Array Nat)) (centres : List Nat) :
    Check Problem := do
  require (distinctBelow claim.n centres) "the centres are not a set"
  let P ← Problem.build claim.n (centres.toArray.map (sets.getD · #[]))
    claim.values.toArray claim.bound
  let listed := histogram sets.size centres.toArray id
  require ((List.range sets.size).all fun v => 0 < listed.getD v 0 || P.contains (sets.getD v #[]))
    "no centre stands in for a vertex"
  require (0 < P.unit && (List.range (P.m - 1)).all (P.unit ∣ P.gap ·)) "the values are unfit"
  return P

/-- Every loss is a multiple of the unit. -/
theorem unit_dvd_loss {P : Problem} (ordering : P.IsOrdering ω)
    (divides : ∀ t < P.m - 1, P.unit ∣ P.gap t) (le : k ≤ P.m) : (P.unit : Int) ∣ P.loss ω k := by
  induction k with
  | zero => exact Int.dvd_zero _
  | succ k ih =>
    rw [loss_succ]
    refine Int.dvd_add (ih (by omega)) (Int.natCast_dvd_natCast.2 ?_)
    by_cases last : k + 1 = P.m
    · simp [last, ordering.2]
    · exact Nat.dvd_mul_right_of_dvd (divides k (by omega)) _

/-- If an allocation is worth more than the bound, a canonical ordering beats it too. -/
theorem Claim.exists_refutation {claim : Claim} {centres : List Nat}
    (keepsUp : (SetSystem.of sets).KeepsUp claim.n (.of claim.around))
    (ok : claim.problem sets centres = .ok P)
    (valid : claim.IsAllocation places) (better : claim.bound < claim.worth places) :
    ∃ ω, P.Refutes ω := by
  simp only [problem, bind_ok, require_ok, pure_ok, Bool.and_eq_true, decide_eq_true_eq,
    List.all_eq_true, List.mem_range, Bool.or_eq_true] at ok
  obtain ⟨-, -, P, built, -, standIn, -, ⟨positive, divides⟩, rfl⟩ := ok
  have ⟨vertices, values, stars, ceiling⟩ : P.n = claim.n ∧ P.values = claim.values.toArray ∧
      P.stars = centres.toArray.map (sets.getD · #[]) ∧
      P.ceiling = ceilingOf P.values claim.bound P.unit := by
    dsimp only [Problem.build] at built
    split at built
    · cases built
    split at built
    · cases built; exact ⟨rfl, rfl, rfl, rfl⟩
    · cases built
  have listed : SetSystem.KeepsUp P.covers claim.n (.of sets) := by
    refine SetSystem.keepsUp_of_contains fun v => ?_
    simp only [SetSystem.of, decide_eq_true_eq]
    by_cases known : v < sets.size
    case neg => exact ⟨0, fun w h => absurd (row_known h) known⟩
    refine (standIn v known).elim (fun listed => ?_) contains_sound
    rw [histogram_eq known] at listed
    obtain ⟨u, inside, rfl⟩ := List.getElem_of_mem (show v ∈ centres by simpa using listed)
    exact ⟨u, fun w h => by simpa [covers, star, stars, inside] using h⟩
  have whole : (SetSystem.of claim.around).KeepsUp claim.n claim.sets :=
    SetSystem.keepsUp_of_contains fun v => ⟨v, fun w h => decide_eq_true (Instance.mem_around.2 h)⟩
  obtain ⟨x, ordering, worth⟩ :=
    level_identity ⟨vertices, values, (listed.trans keepsUp).trans whole⟩ valid
  obtain ⟨ω, canonical⟩ := exists_canonical ordering P.m
  obtain ⟨q, multiple⟩ := unit_dvd_loss canonical.ordering divides (Nat.le_refl _)
  have least := canonical.least x ordering
  have total : addUp (fun i => P.values.getD 0 0 - P.values.getD i 0) P.values.size
      = ∑ i < P.m, (P.value 0 - P.value i) := by
    rw [addUp_eq, Int.natCast_zero, Int.zero_add]
    exact sum_congr fun i _ => Int.natCast_sub (P.value_falls (Nat.zero_le i))
  refine ⟨ω, canonical, ?_⟩
  rw [Int.mul_comm] at multiple
  rw [ceiling, ceilingOf, multiple]
  exact Int.mul_le_mul_of_nonneg_right (Int.le_ediv_of_mul_le (by omega) (by omega)) (by omega)
