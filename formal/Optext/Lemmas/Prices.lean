import Optext.Lemmas.Orderings

/-! The rules below `relax`: candidates, and prices by level. They hold for any ordering. -/

namespace Problem
variable {P : Problem}

/-- **The candidate lemma.** Some ordering with the same first `k` centres loses no more, and covers
the other vertices by candidates alone. -/
theorem candidate_lemma (candidate : Nat → Bool)
    (replaced : ∀ v, 0 < P.gain ω k v → ¬ candidate v →
      ∃ u, Outranks (P.gain ω k u) u (P.gain ω k v) v ∧
      ∀ w, P.covers v w → P.covered ω k w ∨ P.covers u w) :
    ∃ ω', (∀ i < k, ω' i = ω i) ∧ P.loss ω' P.m ≤ P.loss ω P.m ∧
      ∀ i w, k ≤ i → P.covers (ω' i) w → P.covered ω k w ∨ candidate (ω' i) := by
  have replacement v : ∃ u, (∀ w, P.covers v w → P.covered ω k w ∨ P.covers u w) ∧
      ∀ w, P.covers u w → P.covered ω k w ∨ candidate u := by
    -- Of the centres that newly cover all that `v` does, take the one of highest rank.
    let contains u := ∀ w, P.covers v w → P.covered ω k w ∨ P.covers u w
    obtain ⟨x, hx, mostGain⟩ := exists_least contains (fun u => -P.gain ω k u) (-P.n)
      (fun u _ => by have : P.gain ω k u ≤ P.n := count_le; omega) v fun _ => .inr
    obtain ⟨u, ⟨hu, gain⟩, lowest⟩ := exists_least
      (fun u => contains u ∧ P.gain ω k u = P.gain ω k x)
      (fun u => u) 0 (by omega) x ⟨hx, rfl⟩
    refine ⟨u, hu, fun w covers => Classical.byContradiction fun no => ?_⟩
    rw [not_or] at no
    obtain ⟨y, outranks, hy⟩ :=
      replaced u (count_pos.2 ⟨w, (covers_known covers).2, by simp [no.1, covers]⟩) no.2
    have hy : contains y := fun w h => (hu w h).elim .inl (hy w)
    have := mostGain y hy; have := fun h => lowest y ⟨hy, h⟩; omega
  obtain ⟨up, h⟩ := Classical.axiomOfChoice replacement
  refine ⟨fun i => if i < k then ω i else up (ω i), fun i h => if_pos h,
    (loss_le_of_covers fun t w covered => ?_).2, fun i w late => ?_⟩
  · obtain ⟨i, hi, covers⟩ := covered_iff.1 covered
    by_cases early : i < k
    · exact covered_iff.2 ⟨i, hi, by rwa [if_pos early]⟩
    rcases (h _).1 w covers with before | covers
    · obtain ⟨j, hj, covers⟩ := covered_iff.1 before
      exact covered_iff.2 ⟨j, by omega, by rwa [if_pos hj]⟩
    · exact covered_iff.2 ⟨i, hi, by rwa [if_neg early]⟩
  · simp only [if_neg (Nat.not_lt.2 late)]; exact (h _).2 w

/-- Whether `v` is in a slot after the first `k`, and among the first `t`. -/
def _root_.entered (ω : Nat → Nat) (k t v : Nat) : Bool := ∃ i, i < t ∧ k ≤ i ∧ ω i = v

/-- Each slot lets at most one centre enter. -/
theorem count_entered : count K (entered ω k t) ≤ t - k := by
  induction t with
  | zero => rw [count_none (by simp [entered])]; omega
  | succ t ih =>
    by_cases early : t < k
    · rw [count_none fun _ _ => by simp [entered]; omega]; omega
    have := count_drop (n := K) (k := ω t) (entered ω k (t + 1))
    have := count_mono (n := K) (p := fun v => entered ω k (t + 1) v && v != ω t)
        (q := entered ω k t)
      fun v _ => by simp only [entered]; clear ih this; grind
    split at * <;> omega

/-- **The price lemma** at one level `t`, where the centres `E` cover all that is newly covered. -/
theorem price_lemma (θ μ : Nat) (price : Nat → Nat) (E : Nat → Bool)
    (few : count P.centres E ≤ t - k)
    (cover : ∀ w, P.covered ω t w → P.covered ω k w ∨ ∃ v, E v ∧ P.covers v w) :
    (θ * P.missing ω k : Nat) - (μ * (t - k) : Nat)
      - ∑ w < P.n, (if !P.covered ω k w then θ - price w else 0 : Nat)
      - ∑ v < P.centres, (if E v then ∑ w < P.n, (if P.covers v w then price w else 0) - μ else 0)
      ≤ (θ * P.missing ω t : Nat) := by
  let takings v w : Int := if E v then if P.covers v w then price w else 0 else 0
  have nonneg v w : 0 ≤ takings v w := by simp only [takings]; (repeat' split) <;> omega
  have paid : ∑ w < P.n, (if !P.covered ω k w && P.covered ω t w then (θ : Int) else 0)
      ≤ ∑ w < P.n, ((if !P.covered ω k w then θ - price w else 0 : Nat)
        + ∑ v < P.centres, takings v w) := by
    refine sum_le fun w _ => ?_
    split
    case isFalse => exact Int.add_nonneg (by omega) (sum_nonneg fun v _ => nonneg v w)
    obtain ⟨free, covered⟩ := Bool.and_eq_true_iff.1 ‹_›
    obtain ⟨v, chosen, covers⟩ := (cover w covered).resolve_left (by simpa using free)
    have := sum_le (n := P.centres) (f := fun u => if v = u then takings u w else 0)
        (g := (takings · w))
      fun u _ => by have := nonneg u w; split <;> omega
    rw [sum_single (f := (takings · w)) (covers_known covers).1,
      show takings v w = price w by simp [takings, chosen, covers]] at this
    rw [if_pos free]; omega
  rw [sum_ite, sum_add, sum_swap, ← Int.natCast_mul] at paid
  have fewer := Nat.mul_le_mul_left θ (show P.missing ω k
      ≤ P.missing ω t + count P.n fun w => !P.covered ω k w && P.covered ω t w by
    have := count_or (n := P.n) (p := P.covered ω k) (q := P.covered ω t)
    have := count_mono (n := P.n) (p := P.covered ω t)
      (q := fun w => P.covered ω k w || P.covered ω t w) (by simp +contextual)
    simp only [missing]; omega)
  have := Nat.mul_le_mul_left μ few
  rw [sum_congr (n := P.centres)
    (g := fun v => ∑ w < P.n, takings v w - if E v then (μ : Int) else 0)
    fun v _ => by simp only [takings]; cases E v <;> simp [sum_const],
    sum_sub, sum_ite, ← Int.natCast_mul]
  rw [Nat.mul_add] at fewer; omega

end Problem
