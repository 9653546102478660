import Optext.Lemmas.Stars

/-! The range lemma: how few and how many stars of each size a canonical ordering can have. -/

namespace Problem
variable {P : Problem} {ω : Nat → Nat}

/-- Whether no two centres hold `w`. Otherwise it is *contested*. -/
@[inline] def isPrivate (P : Problem) (w : Nat) : Bool := (P.coverers w).size ≤ 1

/-- How many private vertices `u` has. -/
def own (P : Problem) (u : Nat) : Nat := count P.n fun w => P.isPrivate w && P.covers u w

/-- A private vertex has one holder. -/
theorem only_holder (h : P.isPrivate w) (a : P.covers u w) (b : P.covers x w) : x = u := by
  rw [← mem_coverers, Array.mem_iff_getElem] at a b
  obtain ⟨i, hi, rfl⟩ := a
  obtain ⟨j, hj, rfl⟩ := b
  have := of_decide_eq_true h
  congr 1; omega

/-- A centre's private vertices stay uncovered until it comes. -/
theorem private_uncovered (fresh : ∀ i < t, ω i ≠ u) (h : P.isPrivate w && P.covers u w) :
    ¬ P.covered ω t w := fun covered =>
  let ⟨i, early, covers⟩ := covered_iff.1 covered
  fresh i early (only_holder (Bool.and_eq_true_iff.1 h).1 (Bool.and_eq_true_iff.1 h).2 covers)

/-- So it gains them all. -/
theorem own_le_gain (fresh : ∀ i < t, ω i ≠ u) : P.own u ≤ P.gain ω t u :=
  count_mono fun w _ h => by have := private_uncovered fresh h; simp_all

/-- No centre gains more than its set. -/
theorem gain_le_size : P.gain ω t u ≤ (P.star u).size := by
  rw [gain, ← countP_star]; exact List.countP_le_length

/-- A centre gains at least what any centre owns that has not come yet. Otherwise that one would
come later with a higher rank, or could take its place. -/
theorem own_le_next (c : P.Canonical ω) (lt : t < P.m) (known : u < P.centres)
    (fresh : ∀ i < t, ω i ≠ u) : P.own u ≤ P.gain ω t (ω t) := by
  refine Nat.not_lt.1 fun less => ?_
  have absent j (le : j ≤ P.m) : ∀ i < j, ω i ≠ u := by
    induction j with
    | zero => nofun
    | succ j ih =>
      refine Nat.forall_lt_succ_right.2 ⟨ih (by omega), fun comes => ?_⟩
      have gains := own_le_gain (P := P) (ih (by omega))
      have := ranks_fall c (Nat.not_lt.1 fun early => fresh j early comes) le
      rw [comes] at this; omega
  let x i := if i = t then u else ω i
  have same : ∀ i < t, x i = ω i := by grind
  have misses s (le : s ≤ P.m) : P.missing x s ≤ P.missing ω s := by
    refine Nat.sub_le_sub_left ?_ _
    by_cases early : s ≤ t
    · rw [covered_congr (ω := ω) (ω' := x) fun i _ => same i (by omega)]; omega
    refine count_trade (fun w covered => ?_) (fun w h => ⟨?_, private_uncovered (absent s le) h⟩)
      (Nat.le_of_lt less)
    · obtain ⟨i, hi, covers⟩ := covered_iff.1 covered
      by_cases e : i = t
      case neg => exact .inl (covered_iff.2 ⟨i, hi, by simpa [x, e]⟩)
      by_cases before : P.covered ω t w
      · exact .inl (covered_mono (s := t) (by omega) (covered_congr same ▸ before))
      · exact .inr (by simp [before, e ▸ covers])
    · exact covered_iff.2 ⟨t, by omega, by simpa [x] using (Bool.and_eq_true_iff.1 h).2⟩
  have ok : P.IsOrdering x :=
    ⟨fun i h => by have := c.ordering.1 i h; simp only [x]; split <;> omega,
      by have := misses P.m (Nat.le_refl _); have := c.ordering.2; omega⟩
  have := c.highest t lt x ok (sum_le fun s h =>
    Int.mul_le_mul_of_nonneg_left (Int.ofNat_le.2 (misses _ h)) (Int.natCast_nonneg _)) same
  have := own_le_gain (P := P) fresh
  simp only [x, if_true] at *; omega

/-- Whether a set of more than `i` vertices holds `w`. -/
def inLargeSet (P : Problem) (i w : Nat) : Bool :=
  ∃ u, u < P.centres ∧ i < (P.star u).size ∧ P.covers u w

/-- The large sets hold no more vertices than they have entries. -/
theorem count_inLargeSet : count P.n (P.inLargeSet i)
    ≤ ∑ u < P.centres, (if i < (P.star u).size then (P.star u).size else 0 : Nat) := by
  unfold inLargeSet
  induction P.centres with
  | zero => rw [count_none (by simp)]; exact Int.le_refl _
  | succ u ih =>
    have : count P.n (fun w => ∃ x, x < u + 1 ∧ i < (P.star x).size ∧ P.covers x w)
        ≤ count P.n fun w => (∃ x, x < u ∧ i < (P.star x).size ∧ P.covers x w)
          || (i < (P.star u).size && P.covers u w) :=
      count_mono fun w _ => by simp [Nat.exists_lt_succ_right]
    rw [count_or] at this; rw [sumTo]
    by_cases large : i < (P.star u).size
    · simp only [large, decide_true, Bool.true_and, if_true, ← countP_star] at this ⊢
      have := Nat.le_trans this (Nat.add_le_add_left List.countP_le_length _)
      rw [Array.length_toList] at this; omega
    · rw [count_none (p := fun w => !_ && (_ && _)) (by simp [large])] at this; omega

/-- A centre that owns more than `i` vertices has a star so large, if m cuts off no large set. -/
theorem has_large_star (c : P.Canonical ω) (room : count P.n (P.inLargeSet i) ≤ P.m)
    (known : u < P.centres) (owns : i < P.own u) : ∃ t < P.m, i < P.starSize ω t ∧ ω t = u := by
  have fits t (le : t ≤ P.m) (fresh : ∀ j < t, ω j ≠ u) : P.gain ω t u ≤ P.missing ω t := by
    have large {v w} (h : i < (P.star v).size) (covers : P.covers v w) : P.inLargeSet i w :=
      decide_eq_true ⟨v, (covers_known covers).1, h, covers⟩
    have : count P.n (fun w => P.covered ω t w || P.covers u w) ≤ count P.n (P.inLargeSet i) := by
      refine count_mono fun w _ h => (Bool.or_eq_true_iff.1 h).elim (fun covered => ?_)
        (large (Nat.lt_of_lt_of_le owns (Nat.le_trans (own_le_gain fresh) gain_le_size)))
      obtain ⟨j, early, covers⟩ := covered_iff.1 covered
      have := own_le_next (t := j) c (by omega) known fun k _ => fresh k (by omega)
      exact large (Nat.lt_of_lt_of_le owns (Nat.le_trans this gain_le_size)) covers
    rw [count_or] at this; simp only [gain, missing]; omega
  refine Classical.byContradiction fun none => ?_
  have absent t (le : t ≤ P.m) : ∀ j < t, ω j ≠ u := by
    induction t with
    | zero => nofun
    | succ t ih =>
      have fresh := ih (by omega)
      refine Nat.forall_lt_succ_right.2 ⟨fresh, fun comes => none ⟨t, le, ?_, comes⟩⟩
      have := fits t (by omega) fresh; have := own_le_gain (P := P) fresh
      rw [starSize_eq, comes]; omega
  have fresh := absent _ (Nat.le_refl _)
  have := fits _ (Nat.le_refl _) fresh; have := own_le_gain (P := P) fresh
  have := c.ordering.2; omega

/-- **The range lemma**, first part. Each centre that owns more than `i` vertices counts. -/
theorem range_lemma_fewest (c : P.Canonical ω) (room : count P.n (P.inLargeSet i) ≤ P.m) :
    count P.centres (i < P.own ·) ≤ P.starsOver ω 0 i :=
  count_le_of_onto ω fun u known owns => by
    simpa using has_large_star c room known (of_decide_eq_true owns)

/-- **The range lemma**, second part. Each star of more than `i` vertices needs a set so large. -/
theorem range_lemma_most (ordering : P.IsOrdering ω) :
    P.starsOver ω 0 i ≤ count P.centres fun u => i < (P.star u).size := by
  have gains {t} (h : i < P.starSize ω t) : i < P.gain ω t (ω t) := by rw [starSize_eq] at h; omega
  have := sum_le_of_keys (f := fun t => if decide (i < P.starSize ω t) then 1 else 0)
    (g := fun u => if decide (i < (P.star u).size) then 1 else 0) ω ordering.1
    (fun _ _ => by split <;> omega)
    (fun t _ => by
      have := @gains t; have := @gain_le_size P ω t (ω t)
      simp only [decide_eq_true_eq]; split <;> split <;> omega)
    fun a _ b _ ha hb same => by
      simp only [decide_eq_true_eq] at ha hb
      have := first_time (P := P) (Nat.zero_lt_of_lt (gains (by split at hb <;> omega))) same
      have := first_time (P := P) (Nat.zero_lt_of_lt (gains (by split at ha <;> omega))) same.symm
      omega
  rw [sum_ite, sum_ite] at this
  simp only [starsOver, Nat.sub_zero, Nat.zero_add]; omega

end Problem
