import Optext.Lemmas.Orderings

/-! The stars that follow a prefix, and the size lemma. -/

namespace Problem
variable (P : Problem) (ω : Nat → Nat)

/-- Whether `w` is in the star of slot `t`: newly covered there, and one of the first m covered. -/
def inStar (t w : Nat) : Bool :=
  let new w := !P.covered ω t w && P.covers (ω t) w
  new w && count w new < P.missing ω t

def starSize (t : Nat) : Nat := count P.n (P.inStar ω t)

/-- How many stars from slot `k` on have more than `i` vertices. -/
def starsOver (k i : Nat) : Nat := count (P.m - k) fun j => i < P.starSize ω (k + j)

variable {P ω}

/-- A star is its centre's gain, cut off at what is missing. -/
theorem starSize_eq (t) : P.starSize ω t = min (P.gain ω t (ω t)) (P.missing ω t) := count_take _

/-- A star's vertices are newly covered by its centre. -/
theorem inStar_new (h : P.inStar ω t w) : P.covers (ω t) w ∧ P.covered ω t w = false := by
  grind [inStar]

/-- A centre that covers a vertex of a star comes no earlier than that star. -/
theorem inStar_first (h : P.inStar ω t w) (covers : P.covers (ω i) w) : t ≤ i := by
  have := inStar_new h; have := @covered_iff P ω t w; grind

/-- The prefix covers no vertex of a later star. -/
theorem inStar_uncovered (h : P.inStar ω (k + j) w) : P.covered ω k w = false := by
  have := inStar_new h
  have := covered_mono (P := P) (ω := ω) (w := w) (Nat.le_add_right k j); grind

/-- Two stars are the same if each centre covers a vertex of the other's star. -/
theorem same_star (a : P.inStar ω i v) (b : P.inStar ω j w) (covers : P.covers (ω j) v)
    (covers' : P.covers (ω i) w) : i = j :=
  Nat.le_antisymm (inStar_first a covers) (inStar_first b covers')

/-- No vertex is in two stars. -/
theorem stars_disjoint (a : P.inStar ω i w) (b : P.inStar ω j w) : i = j :=
  same_star a b (inStar_new b).1 (inStar_new a).1

/-- The stars hold all that is missing, and each vertex loses the drop in value up to its slot. -/
theorem stars_total (ordering : P.IsOrdering ω) (hk : k ≤ P.m) :
    ∑ j < P.m - k, P.starSize ω (k + j) = P.missing ω k ∧
    ∑ j < P.m - k, (P.value k - P.value (k + j)) * P.starSize ω (k + j)
      = P.loss ω P.m - P.loss ω k := by
  have size t : (P.starSize ω t : Int) = P.missing ω t - P.missing ω (t + 1) := by
    rw [starSize_eq, missing_succ]; omega
  have upTo L : ∑ j < L, P.starSize ω (k + j) = P.missing ω k - P.missing ω (k + L) ∧
      ∑ j < L, (P.value k - P.value (k + j)) * P.starSize ω (k + j) = P.loss ω (k + L)
        - P.loss ω k - (P.value k - P.value (k + L)) * P.missing ω (k + L) := by
    induction L with
    | zero => simp [sumTo]
    | succ L ih =>
      rw [sumTo, sumTo, ih.1, ih.2, ← Nat.add_assoc, loss_succ, Int.natCast_mul, gap_eq, size]
      clear size ih; grind
  simpa [Nat.add_sub_cancel' hk, ordering.2] using upTo (P.m - k)

/-- The counts fall as the size grows. -/
theorem starsOver_mono (le : i ≤ j) : P.starsOver ω k j ≤ P.starsOver ω k i :=
  count_mono fun _ _ => by simp only [decide_eq_true_eq]; omega

/-- No count reaches `never`. -/
theorem starsOver_le_never : P.starsOver ω k i ≤ never :=
  Nat.le_trans count_le (Nat.le_trans (Nat.sub_le ..) (Nat.le_of_lt P.few_values))

/-- Entry `i` gives the fewest and the most stars that have more than `i` vertices. -/
def CountsWithin (P : Problem) (ω : Nat → Nat) (k : Nat) (ranges : Array (Nat × Nat)) : Prop :=
  ∀ i, (ranges.getD i (0, never)).1 ≤ P.starsOver ω k i ∧
    P.starsOver ω k i ≤ (ranges.getD i (0, never)).2

/-- At most r / (i + 1) stars have more than `i` vertices. -/
theorem starsOver_le (ordering : P.IsOrdering ω) (hk : k ≤ P.m) (i) :
    P.starsOver ω k i ≤ P.missing ω k / (i + 1) := by
  have : ∑ j < P.m - k, (if decide (i < P.starSize ω (k + j)) then ((i + 1 : Nat) : Int) else 0)
      ≤ ∑ j < P.m - k, P.starSize ω (k + j) :=
    sum_le fun j _ => by simp only [decide_eq_true_eq]; split <;> omega
  rw [sum_ite, (stars_total ordering hk).1, Int.mul_comm] at this
  exact (Nat.le_div_iff_mul_le (by omega)).2 (by exact_mod_cast this)

/-- No star from slot `k` on has more than `d` vertices. -/
def StarsWithin (P : Problem) (ω : Nat → Nat) (k d : Nat) : Prop :=
  ∀ j < P.m - k, P.starSize ω (k + j) ≤ d

/-- A sum over the stars' vertices, by size or by star. -/
theorem StarsWithin.sum_by_size (small : P.StarsWithin ω k d) (x : Nat → Nat → Int) :
    ∑ i < d, ∑ j < P.m - k, (if decide (i < P.starSize ω (k + j)) then x i j else 0)
      = ∑ j < P.m - k, ∑ i < P.starSize ω (k + j), x i j := by
  rw [sum_swap]
  exact sum_congr fun j h => by simp only [decide_eq_true_eq]; exact sum_below (small j h)

/-- The counts add up to r. -/
theorem StarsWithin.counts_total (small : P.StarsWithin ω k d) (ordering : P.IsOrdering ω)
    (hk : k ≤ P.m) : ∑ i < d, P.starsOver ω k i = P.missing ω k := by
  simpa only [sum_ite, sum_const, Int.one_mul, (stars_total ordering hk).1, starsOver]
    using small.sum_by_size fun _ _ => 1

/-- **The size lemma**, first part. The stars of each size cost at least the first places do. -/
theorem StarsWithin.counts_cost (small : P.StarsWithin ω k d) (ordering : P.IsOrdering ω)
    (hk : k ≤ P.m) : ∑ i < d, ∑ j < P.starsOver ω k i, (P.value k - P.value (k + j))
      ≤ P.loss ω P.m - P.loss ω k := by
  have := small.sum_by_size fun _ j => P.value k - P.value (k + j)
  simp only [sum_const, (stars_total ordering hk).2] at this
  exact this ▸ sum_le fun i _ => sum_first_le fun a b h => by
    have := P.value_falls (Nat.add_le_add_left h k); omega

end Problem

/-- What a set earns: its rewards, less the charges for its size. -/
def earning (n : Nat) (π σ : Nat → Int) (s : Nat → Bool) : Int :=
  ∑ w < n, (if s w then π w else 0) - sumTo (count n s) σ

open Problem in
/-- **The size lemma**, second part. The stars' charges are their rewards less what they earn. For
any `τ`, the first two terms are at most the r smallest rewards. -/
theorem size_lemma {P : Problem} (ordering : P.IsOrdering ω) (hk : k ≤ P.m)
    (small : P.StarsWithin ω k d) (π σ : Nat → Int) (τ : Int) :
    τ * P.missing ω k - ∑ w < P.n, (if P.covered ω k w then 0 else max 0 (τ - π w))
      - ∑ j < P.m - k, earning P.n π σ (P.inStar ω (k + j)) ≤ ∑ i < d, σ i * P.starsOver ω k i := by
  have total := (stars_total ordering hk).1
  have rewards : ∑ j < P.m - k, ∑ w < P.n, (if P.inStar ω (k + j) w then τ - π w else 0)
      ≤ ∑ w < P.n, if P.covered ω k w then 0 else max 0 (τ - π w) := by
    rw [sum_swap]; clear total small
    exact sum_le fun w _ => sum_le_of_unique (by grind)
      (fun j _ => by have := @inStar_uncovered P ω k j w; grind)
      (fun i _ j _ => by have := @stars_disjoint P ω (k + i) w (k + j); grind)
  rw [sum_congr (g := fun j =>
      τ * P.starSize ω (k + j) - ∑ w < P.n, if P.inStar ω (k + j) w then π w else 0)
    fun j _ => by
      rw [starSize, ← sum_ite, ← sum_sub]; exact sum_congr fun _ _ => by split <;> omega,
    sum_sub, sum_mul, total] at rewards
  have charges : _ = ∑ j < P.m - k, sumTo (P.starSize ω (k + j)) σ :=
    small.sum_by_size fun i _ => σ i
  simp only [sum_ite] at charges
  simp only [earning]; rw [sum_sub (n := P.m - k)]; simp only [starSize, starsOver] at *; omega
