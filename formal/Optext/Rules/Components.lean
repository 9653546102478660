import Optext.Rules.Profits

/-! The component lemma: a small component is searched by itself, under the ordering rules. -/

open Problem

variable {P : Problem}

/-- Whether `u`, which would newly cover `new`, may follow a centre of rank (d, f). -/
def mayFollow (options : @& List (Nat × List Nat)) (d f u : Nat) (new : @& List Nat) : Bool :=
  let gain := new.length
  0 < gain && !Outranks gain u d f && !options.any fun (x, other) =>
    Outranks other.length x gain u && new.all fun w => other.any (· == w)

/-- Tries each sequence of centres after one that has `earned` so much. `options` pairs each centre
with what it would newly cover. The state is the most earned so far, and the sequences tried. -/
def explore (profit : Nat → List Nat → Nat) :
    (depth : Nat) → (options : List (Nat × List Nat)) → (d f earned : Nat) → Nat × Nat →
      Check (Nat × Nat)
  | 0, _, _, _, _, _ => refuse "a component is too large"
  | depth + 1, options, d, f, earned, (best, tried) =>
    if Limit.cases ≤ tried then throw (Failure.notChecked "a component has too many orderings") else
    options.foldlM (init := (max best earned, tried + 1)) fun state (u, new) =>
      if mayFollow options d f u new then
        let rest := options.map fun (x, other) => (x, other.filter fun w => !new.any (· == w))
        explore profit depth rest new.length u (earned + profit u new) state
      else pure state

/-- The best never falls, and counts the sequence so far. -/
theorem explore_rises (ok : explore profit depth options d f earned state = .ok final) :
    max state.1 earned ≤ final.1 := by
  induction depth generalizing options d f earned state final with
  | zero => cases ok
  | succ depth ih =>
    rw [explore] at ok; split at ok
    · cases ok
    refine foldlM_invariant (max state.1 earned ≤ ·.1) (fun _ _ _ step _ => ?_) ok (Nat.le_refl _)
    dsimp only at step; split at step
    · have := ih step; omega
    · cases step; assumption

/-- What `u` would newly cover after the first `t` centres. -/
def Problem.newly (P : Problem) (ω : Nat → Nat) (t u : Nat) : List Nat :=
  (P.star u).toList.filter (!P.covered ω t ·)

/-- The list holds what is newly covered. -/
theorem mem_newly : w ∈ P.newly ω t u ↔ P.covers u w ∧ ¬ P.covered ω t w := by simp [newly, covers]

/-- Its length is the gain. -/
theorem length_newly : (P.newly ω t u).length = P.gain ω t u := by
  rw [newly, ← List.countP_eq_length_filter, countP_star]; rfl

/-- The canonical ordering's next centre passes the test. -/
theorem canonical_mayFollow (canonical : P.Canonical ω) (lt : t < P.m) {K : List Nat}
    (known : ∀ u ∈ K, u < P.centres) (gains : 0 < P.gain ω t (ω t)) (rank : P.RanksAtMost ω t d f) :
    mayFollow (K.map fun u => (u, P.newly ω t u)) d f (ω t) (P.newly ω t (ω t)) := by
  simp only [mayFollow, length_newly, List.any_map, Function.comp_def, Bool.and_eq_true,
    decide_eq_true_eq, Bool.not_eq_true', decide_eq_false_iff_not, List.any_eq_false,
    List.all_eq_true]
  refine ⟨⟨gains, rank⟩, fun x member ⟨outranks, contains⟩ => ?_⟩
  refine containment_lemma canonical lt (known x member) (fun w covers => ?_) outranks
  have := contains w; simp [mem_newly, covers] at this; grind

/-- **The component lemma.** The search meets the sequence in which the component's centres follow
in the canonical ordering, so it finds at least what their stars earn. -/
theorem component_lemma (canonical : P.Canonical ω) (profits : Profits P ω k earned sets profit)
    {K : List Nat} (known : ∀ u ∈ K, u < P.centres)
    (whole : ∀ u ∈ K, ∀ x w, P.covers u w → P.covers x w → x ∈ K) {j d f sofar : Nat}
    (ranks : ∀ i, j ≤ i → k + i < P.m → P.RanksAtMost ω (k + i) d f)
    (ok : explore profit depth (K.map fun u => (u, P.newly ω (k + j) u)) d f sofar state
      = .ok final) :
    sofar + ∑ i < P.m - k, (if j ≤ i then if ω (k + i) ∈ K then earned i else 0 else 0)
      ≤ final.1 := by
  induction left : P.m - k - j generalizing j depth d f sofar state final with
  | zero => rw [sum_zero fun i _ => if_neg (by omega)]; have := explore_rises ok; omega
  | succ _ ih =>
    have lt : k + j < P.m := by omega
    have next u : P.newly ω (k + (j + 1)) u
        = (P.newly ω (k + j) u).filter fun w => !(P.newly ω (k + j) (ω (k + j))).any (· == w) := by
      refine (List.filter_congr fun w _ => ?_).trans (List.filter_filter ..).symm
      rw [← Nat.add_assoc, covered, Bool.eq_iff_iff]; simp [mem_newly]; clear ih ok whole; grind
    have star w (h : P.inStar ω (k + j) w) : w ∈ P.newly ω (k + j) (ω (k + j)) := by
      simp [mem_newly, inStar_new h]
    rw [sum_from, if_pos (by omega)]
    by_cases live : ω (k + j) ∈ K ∧ 0 < P.gain ω (k + j) (ω (k + j))
    · obtain _ | depth := depth
      · cases ok
      rw [explore] at ok; split at ok
      · cases ok
      obtain ⟨_, after, _, here, rest⟩ := foldlM_member (List.mem_map_of_mem live.1) ok
      simp only [canonical_mayFollow canonical lt known live.2 (ranks j (Nat.le_refl _) lt),
        if_true,
        List.map_map, Function.comp_def, ← next, length_newly] at here
      have := ih (fun i _ h => ranks_fall canonical (by omega) h) here (by omega)
      have := profits.le j (by omega) (P.newly ω (k + j) (ω (k + j))) List.filter_sublist
        fun w _ => star w
      have : after.1 ≤ final.1 := by
        refine foldlM_invariant (after.1 ≤ ·.1) (fun _ _ _ step _ => ?_) rest (Nat.le_refl _)
        dsimp only at step; split at step
        · have := explore_rises step; omega
        · cases step; assumption
      rw [if_pos live.1]; omega
    -- Otherwise this slot newly covers nothing of the component.
    have idle u (member : u ∈ K) w (own : P.covers u w) : w ∉ P.newly ω (k + j) (ω (k + j)) :=
      fun h => live ⟨whole u member _ w own (mem_newly.1 h).1,
        length_newly (P := P) ▸ List.length_pos_of_mem h⟩
    rw [List.map_congr_left (g := fun u => (u, P.newly ω (k + (j + 1)) u)) fun u member => by
      rw [next, List.filter_eq_self.2 fun w h => by
        simpa using fun x hx (e : x = w) => idle u member w (mem_newly.1 h).1 (e ▸ hx)]] at ok
    have := ih (fun i _ => ranks i (by omega)) ok (by omega)
    have : ω (k + j) ∈ K → ¬ 0 < earned j := fun member earns =>
      let ⟨w, h⟩ := profits.nonempty j earns
      idle _ member w (inStar_new h).1 (star w h)
    split
    · have := this ‹_›; omega
    · omega

/-- The most that the centres `K` earn, if they are all that cover any of their vertices. -/
def componentProfit (P : Problem) (isFree : Nat → Bool) (profit : Nat → List Nat → Nat)
    (K : List Nat) : Check Nat := do
  require (K.length ≤ Limit.component && K.all (fun u => (P.star u).size ≤ Limit.component)
    && (K.flatMap fun u => (P.star u).toList).eraseDups.length ≤ Limit.component)
    "a component is too large"
  require (K.all fun u => (P.star u).all fun w => (P.coverers w).all K.contains)
    "a component is not whole"
  let options := K.map fun u => (u, (P.star u).toList.filter isFree)
  return (← explore profit (Limit.component + 1) options (P.n + 1) 0 0 (0, 0)).1

/-- The result is at least what the component's stars earn. -/
theorem componentProfit_sound (canonical : P.Canonical ω)
    (profits : Profits P ω k earned sets profit) (known : ∀ u ∈ K, u < P.centres)
    (ok : componentProfit P (!P.covered ω k ·) profit K = .ok most) :
    P.earnedBy ω k earned K ≤ most := by
  simp only [componentProfit, bind_ok, require_ok, pure_ok, List.all_eq_true,
    Array.all_eq_true', List.contains_iff_mem] at ok
  obtain ⟨-, -, -, whole, final, ok, rfl⟩ := ok
  simpa [earnedBy] using component_lemma (j := 0) canonical profits known
    (fun u member x w a b => whole u member w (covers_iff.1 a) x (mem_coverers.2 b))
    (fun i _ _ => by
      have : P.gain ω (k + i) (ω (k + i)) ≤ P.n := count_le; unfold RanksAtMost; omega)
    ok
