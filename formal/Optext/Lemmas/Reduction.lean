import Optext.Basic.Sums

/-! Set systems, and the reduction lemma, which makes their sets smaller at no loss. -/

/-- Whether the set of a centre holds a vertex. -/
abbrev SetSystem := Nat → Nat → Bool

namespace SetSystem
variable {R R' : SetSystem}

/-- Whether the set of one of the first `t` centres of `ω` holds `w`. -/
def reaches (R : SetSystem) (ω : Nat → Nat) (t w : Nat) : Bool := ∃ i, i < t ∧ R (ω i) w

/-- For each ordering of `R`, one of `R'` covers as many of the `n` vertices at every level. So its
loss is no greater, for any values. -/
def KeepsUp (R' : SetSystem) (n : Nat) (R : SetSystem) : Prop :=
  ∀ ω, ∃ ω', ∀ t, count n (R.reaches ω t) ≤ count n (R'.reaches ω' t)

/-- A system keeps up with itself. -/
theorem KeepsUp.refl : R.KeepsUp n R := fun ω => ⟨ω, fun _ => Nat.le_refl _⟩

/-- Reductions can follow one another. -/
theorem KeepsUp.trans {R'' : SetSystem} (second : R''.KeepsUp n R') (first : R'.KeepsUp n R) :
    R''.KeepsUp n R := fun ω =>
  let ⟨ω', more⟩ := first ω
  (second ω').imp fun _ most t => Nat.le_trans (more t) (most t)

/-- A set may be replaced by one that contains it. -/
theorem keepsUp_of_contains (contains : ∀ v, ∃ u, ∀ w, R v w → R' u w) : R'.KeepsUp n R := by
  obtain ⟨standIn, contains⟩ := Classical.axiomOfChoice contains
  refine fun ω => ⟨fun i => standIn (ω i), fun t => count_mono fun w _ => ?_⟩
  simp only [reaches, decide_eq_true_eq]
  exact fun ⟨i, early, holds⟩ => ⟨i, early, contains _ w holds⟩

/-- At least `k` of the `n` vertices have `u` as their only holder. -/
def Owns (R : SetSystem) (n u k : Nat) : Prop :=
  ∃ own : Nat → Bool, k ≤ count n own ∧ ∀ w, own w → ∀ x, R x w ↔ x = u

/-- **The reduction lemma.** `R'` is `R`, but `v` has lost vertices that `u` holds too, and keeps no
more than `u` owns. If `v` comes before `u` in an ordering, they change places. -/
theorem reduction_lemma (differ : u ≠ v) (others : ∀ x, x ≠ v → R' x = R x)
    (lost : ∀ w, R v w → R' v w ∨ R u w) (owns : R.Owns n u (count n (R' v))) :
    R'.KeepsUp n R := by
  intro ω
  obtain ⟨own, enough, only⟩ := owns
  by_cases follows : ∀ i, ω i = v → ∃ j, j < i ∧ ω j = u
  · refine ⟨ω, fun t => count_mono fun w _ => ?_⟩
    simp only [reaches, decide_eq_true_eq]
    rintro ⟨i, early, holds⟩
    by_cases e : ω i = v
    · obtain ⟨j, before, isU⟩ := follows i e
      rcases lost w (e ▸ holds) with holds | holds
      · exact ⟨i, early, e ▸ holds⟩
      · exact ⟨j, by omega, by rwa [isU, others u differ]⟩
    · exact ⟨i, early, by rwa [others _ e]⟩
  obtain ⟨first, isV, noU⟩ : ∃ i, ω i = v ∧ ∀ j, j < i → ω j ≠ u := by simpa using follows
  let swapped i := if ω i = v then u else if ω i = u then v else ω i
  refine ⟨swapped, fun t => ?_⟩
  have byU (early : first < t) {w} (holds : R u w) : R'.reaches swapped t w :=
    decide_eq_true ⟨first, early, by simpa [swapped, isV, others u differ]⟩
  have rest w (reached : R.reaches ω t w) :
      R'.reaches swapped t w ∨ R' v w ∧ ∃ i, i < t ∧ ω i = v := by
    obtain ⟨i, early, holds⟩ := of_decide_eq_true reached
    by_cases a : ω i = v
    · refine (lost w (a ▸ holds)).symm.imp (fun holds => decide_eq_true ⟨i, early, ?_⟩)
        fun kept => ⟨kept, i, early, a⟩
      simpa [swapped, a, others u differ]
    by_cases b : ω i = u
    · exact .inl (byU (by have := noU i; omega) (b ▸ holds))
    · exact .inl (decide_eq_true ⟨i, early, by simpa [swapped, a, b, others _ a]⟩)
  by_cases hasV : ∃ i, i < t ∧ ω i = v
  case neg => exact count_mono fun w _ h => (rest w h).resolve_right fun h => hasV h.2
  by_cases hasU : ∃ i, i < t ∧ ω i = u
  · obtain ⟨i, early, isU⟩ := hasU
    refine count_mono fun w _ h => (rest w h).elim id fun kept => decide_eq_true ⟨i, early, ?_⟩
    simpa [swapped, isU, differ] using kept.1
  -- This prefix loses at most what `v` keeps, and gains what `u` owns.
  refine count_trade (fun w h => (rest w h).imp_right (·.1)) (fun w h => ⟨?_, ?_⟩) enough
  · obtain ⟨i, early, a⟩ := hasV
    exact decide_eq_true ⟨i, early, by simpa [swapped, a, others u differ] using (only w h u).2 rfl⟩
  · exact fun reached =>
      hasU ((of_decide_eq_true reached).imp fun i ⟨early, holds⟩ => ⟨early, (only w h _).1 holds⟩)

end SetSystem
