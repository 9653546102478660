import Optext.Basic.Arrays
import Optext.Basic.Refusal
import Optext.Lemmas.Reduction

/-! The `reduce` lines: steps of the reduction lemma, one after another. -/

def SetSystem.of (sets : Array (Array Nat)) : SetSystem := fun u w => w ∈ sets.getD u #[]

structure Reduction where
  sets : Array (Array Nat)
  /-- For each vertex, how many sets hold it. -/
  holders : Array Nat
  /-- For each centre, how many vertices it owned when they were last counted. It loses none, so a
  hub is counted again only when a step needs more. -/
  owned : Array Nat

namespace Reduction

/-- The counts err on the safe side, if at all. -/
structure IsRight (r : Reduction) (n : Nat) : Prop where
  rows : ∀ u, (r.sets.getD u #[]).toList.Nodup ∧ ∀ w ∈ (r.sets.getD u #[]).toList, w < n
  holders : ∀ w < n, count r.sets.size (SetSystem.of r.sets · w) ≤ r.holders.getD w 0
  owned : ∀ u, (SetSystem.of r.sets).Owns n u (r.owned.getD u 0)

def start (n : Nat) (sets : Array (Array Nat)) : Reduction :=
  ⟨sets, tally n sets.size (sets.getD · #[]) fun _ => 1, .replicate sets.size 0⟩

/-- The counts are right at the start. -/
theorem start_isRight {sets : Array (Array Nat)} (fit : sets.all (ascendBelow n)) :
    (start n sets).IsRight n where
  rows := rows_sound fit
  holders w known := by
    have := tally_eq (items := sets.size) (keys := (sets.getD · #[])) (weight := fun _ => 1) known
      fun u => (rows_sound fit u).1
    have ones := sum_ite (n := sets.size) (p := (SetSystem.of sets · w)) 1
    rw [sum_congr (g := fun u => if SetSystem.of sets u w then 1 else 0) fun u _ => by
      by_cases h : w ∈ sets.getD u #[]
        <;> simp [SetSystem.of, h, -Array.getD_eq_getD_getElem?]] at this
    simp only [start]; omega
  owned u := ⟨fun _ => false, by simp only [start, getD_replicate, Nat.zero_le], nofun⟩

/-- At least `needed`, if `u` owns so many vertices. -/
@[inline] def own (sets : Array (Array Nat)) (holders owned : Array Nat) (u needed : Nat) : Nat :=
  if needed ≤ owned.getD u 0 then owned.getD u 0
  else ((sets.getD u #[]).filter (holders.getD · 0 ≤ 1)).size

/-- The centre does own so many. -/
theorem IsRight.own {r : Reduction} (right : r.IsRight n) (u needed) :
    (SetSystem.of r.sets).Owns n u (own r.sets r.holders r.owned u needed) := by
  unfold Reduction.own; split
  · exact right.owned u
  refine ⟨fun w => r.holders.getD w 0 ≤ 1 && w ∈ (r.sets.getD u #[]).toList, ?_, fun w h x => ?_⟩
  · rw [← count_list (right.rows u).1 (right.rows u).2, ← Array.length_toList,
      Array.toList_filter, List.countP_eq_length_filter]
    exact Nat.le_refl _
  simp only [Bool.and_eq_true, decide_eq_true_eq] at h
  have holds : SetSystem.of r.sets u w := decide_eq_true (Array.mem_toList_iff.1 h.2)
  refine ⟨fun other => Classical.byContradiction fun differ => ?_, fun e => e ▸ holds⟩
  have inside {x} (h : SetSystem.of r.sets x w) := row_known (of_decide_eq_true h)
  have all := count_drop (n := r.sets.size) (k := u) (SetSystem.of r.sets · w)
  rw [if_pos ⟨inside holds, holds⟩] at all
  have := (count_pos (p := fun i => SetSystem.of r.sets i w && i != u)).2
    ⟨x, inside other, by simp [other, differ]⟩
  have := right.holders w ((right.rows u).2 w h.2); omega

/-- Takes from the set of `v` all that the set of `u` holds. -/
def step : Reduction → Nat × Nat → Check Reduction
  | ⟨sets, holders, owned⟩, (v, u) => do
    require (v < sets.size && u < sets.size) "expected: reduce, and pairs of vertices"
    let (shared, kept) := (sets.getD v #[]).toList.partition (sets.getD u #[]).has
    let kept := kept.toArray
    let own := own sets holders owned u kept.size
    require (u ≠ v && kept.size ≤ own) "a step of the reduction does not hold"
    let holders := shared.foldl (·.debit · 1) holders
    return ⟨sets.setIfInBounds v kept, holders, owned.setIfInBounds u own⟩

/-- A step that passes keeps the counts right, and meets the terms of the reduction lemma. -/
theorem step_sound {r r' : Reduction} (right : r.IsRight n) (ok : r.step (v, u) = .ok r') :
    r'.IsRight n ∧ (SetSystem.of r'.sets).KeepsUp n (.of r.sets) := by
  have owns := right.own u ((r.sets.getD v #[]).filter (!(r.sets.getD u #[]).has ·)).size
  have filtered (p) (A : Array Nat) : (A.toList.filter p).toArray = A.filter p := by
    rw [← Array.toList_filter]
  simp only [step, List.partition_eq_filter_filter, Function.comp_def, filtered] at ok
  clear filtered
  simp only [bind_ok, require_ok, pure_ok, Bool.and_eq_true, decide_eq_true_eq] at ok
  obtain ⟨-, ⟨known, -⟩, -, ⟨differ, enough⟩, rfl⟩ := ok
  generalize own .. = amount at owns enough
  have shared {w} (h : (r.sets.getD u #[]).has w) : SetSystem.of r.sets u w :=
    decide_eq_true (has_sound h)
  generalize r.sets.getD u #[] = other at shared enough
  generalize after : r.sets.setIfInBounds v _ = sets
  have row x : sets.getD x #[]
      = if v = x then (r.sets.getD v #[]).filter (!other.has ·) else r.sets.getD x #[] := by
    rw [← after, getD_set]; by_cases e : v = x <;> simp only [e, true_and, false_and, if_false]
    rw [if_pos (e ▸ known), if_pos trivial]
  have holds x w : SetSystem.of sets x w ↔ SetSystem.of r.sets x w ∧ ¬ (v = x ∧ other.has w) := by
    simp only [SetSystem.of, row, decide_eq_true_eq]
    by_cases e : v = x <;> simp [e, -Array.getD_eq_getD_getElem?]
  have rows x : (sets.getD x #[]).toList.Nodup ∧ ∀ w ∈ (sets.getD x #[]).toList, w < n := by
    rw [row]; by_cases e : v = x
    · rw [if_pos e, Array.toList_filter]
      exact ⟨(right.rows v).1.filter _, fun w h => (right.rows v).2 w (List.mem_filter.1 h).1⟩
    · rw [if_neg e]; exact right.rows x
  have stillOwns {x k} (h : (SetSystem.of r.sets).Owns n x k) : (SetSystem.of sets).Owns n x k :=
    h.imp fun _ ⟨many, only⟩ => ⟨many, fun w h y => by
      have := only w h y; have := only w h u; have := @shared w
      rw [holds]; clear only holds row rows shared after; grind⟩
  refine ⟨⟨rows, fun w inside => ?_, fun x => ?_⟩, SetSystem.reduction_lemma differ
    (fun x h => by funext w; simp only [SetSystem.of, row, if_neg (Ne.symm h)])
    (fun w h => ?_) (owns.imp fun _ ⟨many, only⟩ => ⟨?_, only⟩)⟩
  · have before := right.holders w inside
    have size : sets.size = r.sets.size := by simp [← after]
    dsimp only
    rw [getD_debits ((right.rows v).1.filter _), size]
    by_cases gone : w ∈ (r.sets.getD v #[]).toList.filter other.has
    · rw [if_pos gone]; rw [List.mem_filter] at gone
      have all := count_drop (n := r.sets.size) (k := v) (SetSystem.of r.sets · w)
      rw [if_pos ⟨known, decide_eq_true (Array.mem_toList_iff.1 gone.1)⟩] at all
      have := count_mono (n := r.sets.size) (p := (SetSystem.of sets · w))
        (q := fun x => SetSystem.of r.sets x w && x != v) fun x _ h => by
          have := (holds x w).1 h; simpa [this.1, gone.2, eq_comm (a := x)] using this.2
      omega
    · rw [if_neg gone]; exact Nat.le_trans (count_mono fun x _ h => ((holds x w).1 h).1) before
  · dsimp only; rw [getD_set]; split
    · exact ‹u = x ∧ _›.1 ▸ stillOwns owns
    · exact stillOwns (right.owned x)
  · by_cases has : other.has w
    · exact .inr (shared has)
    · exact .inl ((holds v w).2 ⟨h, fun h => has h.2⟩)
  · have size := count_list (p := fun _ => true) (rows v).1 (rows v).2
    rw [count_congr (q := SetSystem.of sets v) fun w _ => by simp [SetSystem.of],
      List.countP_true, row, if_pos rfl, Array.length_toList] at size
    dsimp only; omega

end Reduction

/-- The sets that these steps leave. -/
def reduce (n : Nat) (sets : Array (Array Nat)) (steps : List (Nat × Nat)) :
    Check (Array (Array Nat)) := do
  require (sets.all (ascendBelow n)) "the graph is unfit"
  return (← steps.foldlM Reduction.step (.start n sets)).sets

/-- The reduced sets lose no more than the first ones. -/
theorem reduce_sound (ok : reduce n sets steps = .ok reduced) :
    (SetSystem.of reduced).KeepsUp n (.of sets) := by
  simp only [reduce, bind_ok, require_ok, pure_ok] at ok
  obtain ⟨-, fit, r, ok, rfl⟩ := ok
  refine (foldlM_invariant (fun r : Reduction =>
    r.IsRight n ∧ (SetSystem.of r.sets).KeepsUp n (.of sets)) (fun _ (v, u) _ step before => ?_) ok
    ⟨Reduction.start_isRight fit, .refl⟩).2
  exact (Reduction.step_sound before.1 step).imp_right (·.trans before.2)
