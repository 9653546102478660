import Optext.Lemmas.Reduction
import Optext.Problem
import Optext.Spec

/-! The level identity, which turns allocations into orderings. -/

open Problem

/-- A maximum is below a bound exactly if all members are. -/
theorem foldr_max_le {l : List Nat} : l.foldr max 0 ≤ b ↔ ∀ x ∈ l, x ≤ b := by
  induction l <;> grind

/-- The set of a vertex holds those that it is near. -/
def Instance.sets (I : Instance) : SetSystem := fun u w => u < I.n && I.near u w

/-- The problem has the instance's values, and its centres cover as much as the instance's sets. -/
structure Problem.Models (P : Problem) (I : Instance) : Prop where
  vertices : P.n = I.n
  values : P.values = I.values.toArray
  keepsUp : SetSystem.KeepsUp P.covers I.n I.sets

variable {P : Problem}

/-- Slots may as well hold centres, as nothing else covers a vertex. -/
theorem Problem.Models.exists_centres (models : P.Models I) (place : Nat → Nat) :
    ∃ ω : Nat → Nat, (0 < P.centres → ∀ t, ω t < P.centres) ∧
      ∀ t, count P.n (I.sets.reaches place t) ≤ count P.n (P.covered ω t) := by
  obtain ⟨ω, more⟩ := models.keepsUp place
  refine ⟨fun t => if ω t < P.centres then ω t else 0, fun _ t => by dsimp only; split <;> omega,
    fun t => models.vertices ▸ Nat.le_trans (more t) (count_mono fun w _ reached => ?_)⟩
  obtain ⟨i, early, covers⟩ := of_decide_eq_true reached
  exact covered_iff.2 ⟨i, early, by rwa [if_pos (covers_known covers).1]⟩

/-- If object `i` lies on `place i`, each gap counts for at most the covered objects. -/
theorem covered_gaps_le {place : Nat → Nat} {reached : Nat → Nat → Bool}
    (known : ∀ i < P.m, place i < P.n) (distinct : ∀ i < P.m, ∀ j < P.m, place i = place j → i = j)
    (more : ∀ t, count P.n (reached t) ≤ count P.n (P.covered ω t)) :
    ∑ i < P.m, ∑ t < P.m, (if reached (t + 1) (place i) then (P.gap t : Int) else 0)
      ≤ P.value 0 * P.m - P.loss ω P.m := by
  have gaps := sum_telescope (n := P.m) (k := 0) (P.value ·)
  have last : P.value P.m = 0 := getD_outside _ _ _ (Nat.le_refl _)
  simp only [Nat.zero_le, if_true, ← gap_eq, last, Int.natCast_zero, Int.sub_zero] at gaps
  rw [sum_swap, ← gaps, Int.mul_comm, ← sum_mul, loss, ← sum_sub]
  refine sum_le fun t _ => ?_
  rw [sum_ite, Int.mul_comm P.m, ← Int.mul_sub]
  refine Int.mul_le_mul_of_nonneg_left ?_ (Int.natCast_nonneg _)
  have := count_le_of_keys (p := reached (t + 1)) place known distinct
  have := count_le (n := P.m) (p := fun i => reached (t + 1) (place i))
  have := more (t + 1)
  simp only [missing]; omega

/-- **The level identity**, in the direction that a bound needs. Every allocation is worth at most
T less the loss of some ordering. -/
theorem level_identity (models : P.Models I) (valid : I.IsAllocation places) :
    ∃ ω, P.IsOrdering ω ∧ I.worth places ≤ ∑ i < P.m, (P.value 0 - P.value i) - P.loss ω P.m := by
  obtain ⟨length, nodup, inside⟩ := valid
  have size : P.m = I.values.length := by simp [m, models.values]
  let place i := places.getD i 0
  have placed : places.zip I.values = (List.range P.m).map fun i => (place i, P.value i) :=
    List.ext_getElem (by simp; omega) fun i h _ => by
      simp at h; simp [place, value, models.values, show i < places.length by omega,
        show i < I.values.length by omega]
  have known : ∀ i < P.m, place i < I.n := fun i h => inside _ (by grind)
  have distinct : ∀ i < P.m, ∀ j < P.m, place i = place j → i = j := fun i hi j hj =>
    (List.getD_inj (by omega) (by omega) nodup).1
  obtain ⟨ω, centres, more⟩ := models.exists_centres place
  have reaches {j t w} (hj : j < P.m) (early : j < t) (near : I.near (place j) w) :
      I.sets.reaches place t w :=
    decide_eq_true ⟨j, early, by simp [Instance.sets, known j hj, near]⟩
  have known' := models.vertices ▸ known
  have all := Nat.le_trans (count_le_of_keys place known' distinct) (more P.m)
  rw [count_all fun i h => reaches h h (by simp [Instance.near])] at all
  refine ⟨ω, ⟨fun t h => centres ?_ t, Nat.sub_eq_zero_of_le all⟩, ?_⟩
  · obtain ⟨w, -, covered⟩ := count_pos.1 (Nat.lt_of_lt_of_le (Nat.zero_lt_of_lt h) all)
    obtain ⟨_, -, covers⟩ := covered_iff.1 covered
    exact Nat.zero_lt_of_lt (covers_known covers).1
  -- An object near object i is worth at most the gaps of the levels that cover i.
  let reach i := ∑ t < P.m, if I.sets.reaches place (t + 1) (place i) then (P.gap t : Int) else 0
  have near_le i (hi : i < P.m) j (hj : j < P.m) (near : I.near (place j) (place i)) :
      P.value j ≤ reach i := by
    have gaps := sum_telescope (n := P.m) (k := j) (P.value ·)
    rw [if_pos (by omega), show P.value P.m = 0 from getD_outside _ _ _ (Nat.le_refl _)] at gaps
    refine Int.le_trans (Int.le_of_eq (gaps.trans (Int.sub_zero _)).symm) (sum_le fun t _ => ?_)
    split
    · rw [if_pos (reaches hj (by omega) near), gap_eq]; omega
    · split <;> omega
  have each : (I.worth places : Int) ≤ ∑ i < P.m, (reach i - P.value i) := by
    simp only [Instance.worth]
    rw [placed, List.map_map, sum_cast, sum_range]
    refine sum_le fun i hi => ?_
    have := near_le i hi i hi (by simp [Instance.near])
    simp only [Function.comp]
    generalize found : List.foldr max 0 _ = best
    suffices best ≤ (reach i).toNat by omega
    rw [← found, foldr_max_le]
    simp only [List.mem_map, List.mem_filter, List.mem_range]
    rintro _ ⟨_, ⟨⟨j, hj, rfl⟩, near⟩, rfl⟩
    have := near_le i hi j hj near; dsimp only; omega
  have := covered_gaps_le known' distinct more
  simp only [sum_sub, sum_const, reach] at each ⊢; omega
