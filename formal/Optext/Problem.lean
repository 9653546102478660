import Optext.Basic.Arrays

/-!
What the rules speak of: centres that cover vertices, and orderings of centres with their loss.

An ordering is a function `ω` from slots to centres. Slots and values are numbered from 0, so the
manual's gₜ is `gap (t - 1)`, and `missing ω t` is its max(0, m − cₜ).
-/

/-- A number above every level and every count. -/
def never : Nat := 2000001

structure Problem where
  n : Nat
  /-- For each centre, the vertices that it covers. -/
  stars : Array (Array Nat)
  /-- For each vertex, the centres that cover it. -/
  rivals : Array (Array Nat)
  values : Array Nat
  gaps : Array Nat
  /-- The sums of the first values. -/
  totals : Array Nat
  /-- The manual's H. -/
  horizon : Nat
  /-- The greatest common divisor of the gaps. -/
  unit : Nat
  /-- The greatest loss that would beat the claimed bound. -/
  ceiling : Int
  /-- The same threshold as a natural number, which is quicker to compare with. -/
  floor : Nat
  stars_ok : ∀ u, (stars.getD u #[]).toList.Nodup ∧ ∀ w ∈ (stars.getD u #[]).toList, w < n
  rivals_nodup : ∀ w, (rivals.getD w #[]).toList.Nodup
  mem_rivals : ∀ u w, u ∈ rivals.getD w #[] ↔ w ∈ stars.getD u #[]
  gaps_ok : ∀ t, values.getD t 0 = values.getD (t + 1) 0 + gaps.getD t 0
  totals_ok : ∀ t < values.size, totals.getD (t + 1) 0 = totals.getD t 0 + values.getD t 0
  few_values : values.size < never
  horizon_le : horizon ≤ values.size
  ceiling_lt : ceiling < floor

namespace Problem
variable (P : Problem) (ω : Nat → Nat)

@[inline] def m : Nat := P.values.size
@[inline] def centres : Nat := P.stars.size
@[inline] def star (u : Nat) : Array Nat := P.stars.getD u #[]
@[inline] def coverers (w : Nat) : Array Nat := P.rivals.getD w #[]
@[inline] def value (i : Nat) : Nat := P.values.getD i 0
@[inline] def gap (t : Nat) : Nat := P.gaps.getD t 0

def covers (u w : Nat) : Bool := w ∈ P.star u

/-- Whether one of the first `t` centres covers `w`. -/
def covered : (t w : Nat) → Bool
  | 0, _ => false
  | t + 1, w => covered t w || P.covers (ω t) w

/-- How many vertices `v` newly covers after the first `t` centres. -/
def gain (t v : Nat) : Nat := count P.n fun w => !P.covered ω t w && P.covers v w

def missing (t : Nat) : Nat := P.m - count P.n (P.covered ω t)

/-- The loss on the first `k` levels. -/
def loss (k : Nat) : Int := ∑ t < k, P.gap t * P.missing ω (t + 1)

/-- The first m slots hold centres, which cover m vertices or more. -/
def IsOrdering : Prop := (∀ t < P.m, ω t < P.centres) ∧ P.missing ω P.m = 0

variable {P ω}

/-- A centre covers the vertices of its star. -/
theorem covers_iff : P.covers u w ↔ w ∈ P.star u := by simp [covers]

/-- The coverers of a vertex are the centres that cover it. -/
theorem mem_coverers : u ∈ P.coverers w ↔ P.covers u w := (P.mem_rivals u w).trans covers_iff.symm

/-- A star has no vertex twice. -/
theorem star_nodup (u) : (P.star u).toList.Nodup := (P.stars_ok u).1

/-- A star holds only vertices. -/
theorem star_known (u) : ∀ w ∈ (P.star u).toList, w < P.n := (P.stars_ok u).2

/-- Only centres cover, and only vertices are covered. -/
theorem covers_known (h : P.covers u w) : u < P.centres ∧ w < P.n := by
  rw [covers_iff] at h
  refine ⟨Nat.not_le.1 fun outside => ?_, star_known u w h.val⟩
  rw [star, getD_outside _ _ _ outside] at h; simp at h

/-- Counting in a star is counting the vertices that its centre covers. -/
theorem countP_star (p : Nat → Bool) :
    (P.star u).toList.countP p = count P.n fun w => p w && P.covers u w := by
  rw [count_list (star_nodup u) (star_known u)]; simp [covers]

/-- A gap is the difference of two values. -/
theorem gap_eq (t) : (P.gap t : Int) = P.value t - P.value (t + 1) := by
  have := P.gaps_ok t; unfold gap value; omega

/-- The values descend. -/
theorem value_falls (h : i ≤ j) : P.value j ≤ P.value i := by
  induction h with
  | refl => omega
  | @step j _ ih => have := P.gap_eq j; simp only [Nat.succ_eq_add_one]; omega

/-- A vertex is covered if some earlier slot covers it. -/
theorem covered_iff : P.covered ω t w ↔ ∃ i < t, P.covers (ω i) w := by
  induction t with
  | zero => simp [covered]
  | succ t ih => simp only [covered, Bool.or_eq_true, ih, Nat.exists_lt_succ_right]

/-- What is covered stays covered. -/
theorem covered_mono (le : s ≤ t) (h : P.covered ω s w) : P.covered ω t w :=
  let ⟨i, hi, covers⟩ := covered_iff.1 h
  covered_iff.2 ⟨i, by omega, covers⟩

/-- The first `t` centres decide what they cover. -/
theorem covered_congr (same : ∀ i < t, ω' i = ω i) : P.covered ω' t = P.covered ω t := by
  induction t with
  | zero => rfl
  | succ t ih => funext w; simp only [covered, ih fun i _ => same i (by omega), same t (by omega)]

/-- The first `t` centres decide the gains after them. -/
theorem gain_congr (same : ∀ i < t, ω' i = ω i) : P.gain ω' t = P.gain ω t := by
  funext v; simp only [gain, covered_congr same]

/-- Gains only fall as the prefix grows. -/
theorem gain_falls (le : s ≤ t) : P.gain ω t v ≤ P.gain ω s v :=
  count_mono fun w _ => by have := covered_mono (P := P) (ω := ω) (w := w) le; grind

/-- At first all m are missing. -/
theorem missing_zero : P.missing ω 0 = P.m := by simp [missing, count_none, covered]

/-- Each centre lowers what is missing by its gain. -/
theorem missing_succ (t) : P.missing ω (t + 1) = P.missing ω t - P.gain ω t (ω t) := by
  have : count P.n (P.covered ω (t + 1)) = _ := count_or (p := P.covered ω t) (q := P.covers (ω t))
  simp only [missing, gain]; omega

/-- Each level adds its gap for each missing vertex. -/
theorem loss_succ (t) : P.loss ω (t + 1) = P.loss ω t + (P.gap t * P.missing ω (t + 1) : Nat) := by
  simp [loss, sumTo]

/-- More levels lose no less. -/
theorem loss_mono (le : k ≤ l) : P.loss ω k ≤ P.loss ω l := by
  induction le with
  | refl => omega
  | step _ ih => rw [loss_succ]; omega

/-- An ordering that covers no less at any level misses no more, and loses no more. -/
theorem loss_le_of_covers (more : ∀ t w, P.covered ω t w → P.covered ω' t w) :
    (∀ t, P.missing ω' t ≤ P.missing ω t) ∧ P.loss ω' k ≤ P.loss ω k := by
  have less t : P.missing ω' t ≤ P.missing ω t :=
    Nat.sub_le_sub_left (count_mono fun w _ => more t w) _
  exact ⟨less, sum_le fun t _ =>
    Int.mul_le_mul_of_nonneg_left (Int.ofNat_le.2 (less _)) (Int.natCast_nonneg _)⟩

end Problem
