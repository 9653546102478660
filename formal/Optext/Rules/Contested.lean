import Optext.Lemmas.Ranges
import Optext.Rules.Sizes

/-!
A `contested` line. It is a `sizes` line before any centre, in which no charge is above the reward
of a private vertex. So a star may as well hold all its private vertices, and only the contested
ones are left to choose.
-/

open Problem

variable {P : Problem} {s : Prefix}

/-! ## What all such lines share -/

/-- The limits of the range lemma, for the sizes 1 to `d`. -/
def Problem.ranges (P : Problem) (own : Nat → Nat) (d : Nat) : Array (Nat × Nat) :=
  let sizes u := Array.range (P.star u).size
  let most := tally d P.centres sizes fun _ => 1
  let entries := tally d P.centres sizes fun u => (P.star u).size
  let fewest := tally d P.centres (fun u => .range (own u)) fun _ => 1
  tabulate d fun i =>
    (if P.n ≤ P.m ∨ entries.getD i 0 ≤ P.m then fewest.getD i 0 else 0, most.getD i 0)

/-- The canonical ordering keeps to them. -/
theorem Problem.ranges_hold (canonical : P.Canonical ω) :
    P.CountsWithin ω 0 (P.ranges P.own d) := by
  intro i
  simp only [ranges]; rw [getD_tabulate]
  by_cases inside : i < d
  case neg => rw [if_neg inside]; exact ⟨Nat.zero_le _, starsOver_le_never⟩
  have total (size weight : Nat → Nat) :
      (tally d P.centres (fun u => .range (size u)) weight).getD i 0
        = ∑ u < P.centres, (if i < size u then weight u else 0 : Nat) := by
    simpa only [Array.mem_range] using tally_eq (keys := fun u => .range (size u)) inside
      fun u => Array.toList_range ▸ List.nodup_range
  have number (size : Nat → Nat) :
      (tally d P.centres (fun u => .range (size u)) fun _ => 1).getD i 0
        = count P.centres (i < size ·) := by
    have := total size fun _ => 1
    rw [sum_congr (g := fun u => if decide (i < size u) then 1 else 0) fun u _ => by
      simp only [decide_eq_true_eq]; split <;> rfl, sum_ite] at this
    omega
  rw [if_pos inside, number, number]
  refine ⟨?_, range_lemma_most canonical.ordering⟩
  dsimp only; split
  · have := total (fun u => (P.star u).size) fun u => (P.star u).size
    have := count_inLargeSet (P := P) (i := i)
    have := count_le (n := P.n) (p := P.inLargeSet i)
    exact range_lemma_fewest canonical (by omega)
  · omega

/-- What one pass over the sets finds. -/
structure Survey (P : Problem) where
  /-- The contested vertices, ascending. -/
  vertices : Array Nat
  /-- For each centre, its contested vertices, and the number of its private ones. -/
  sets : Array (Array Nat)
  owned : Array Nat
  /-- The size of a largest set. -/
  widest : Nat
  ranges : Array (Nat × Nat)
  sets_eq : ∀ u, sets.getD u #[] = (P.star u).filter (!P.isPrivate ·)
  owned_eq : ∀ u, owned.getD u 0 = P.own u
  ranges_hold : ∀ ω, P.Canonical ω → P.CountsWithin ω 0 ranges

def Problem.survey (P : Problem) : Survey P :=
  let owned := tabulate P.centres fun u => (P.star u).countP P.isPrivate
  let widest := P.stars.foldl (max · ·.size) 0
  have empty {u} (h : ¬ u < P.centres) : P.star u = #[] := getD_outside _ _ _ (Nat.not_lt.1 h)
  have owned_eq u : owned.getD u 0 = P.own u := by
    rw [getD_tabulate, own, ← countP_star]; split
    · simp
    · rw [empty ‹_›]; rfl
  { vertices := (Array.range P.n).filter (!P.isPrivate ·)
    sets := tabulate P.centres fun u => (P.star u).filter (!P.isPrivate ·)
    owned, widest, owned_eq
    ranges := P.ranges (owned.getD · 0) widest
    sets_eq := fun u => by
      rw [getD_tabulate]; split
      · rfl
      · rw [empty ‹_›]; rfl
    ranges_hold := fun _ canonical => funext owned_eq ▸ ranges_hold canonical }

/-! ## What the stars earn -/

namespace Multipliers

/-- The multipliers for up to `size` further vertices of a star that has `own` already. -/
def beyond (M : Multipliers) (charges : @& Array Nat) (own size : Nat) : Multipliers :=
  { M with charges := (List.range size).map fun i => charges.getD (own + i) 0 }

/-- What `own` private vertices earn. -/
def surplus (charges : @& Array Nat) (reward own : Nat) : Nat :=
  addUp (fun i => reward - charges.getD i 0) own

/-- **The private lemma.** A set earns at most what its contested vertices do beside all `own`
private ones. -/
theorem earns_le_surplus (M : Multipliers) {n reward own size : Nat} {s isPrivate : Nat → Bool}
    (rewards : ∀ w, M.reward w ≤ reward) (charges : ∀ i, M.charges.getD i 0 ≤ reward)
    (owns : count n (fun w => s w && isPrivate w) ≤ own)
    (fits : count n (fun w => s w && !isPrivate w) ≤ size) :
    M.earns n s ≤ surplus M.charges.toArray reward own
      + (M.beyond M.charges.toArray own size).earns n fun w => s w && !isPrivate w := by
  have charge i : M.charges.toArray.getD i 0 = M.charges.getD i 0 := by simp
  have parts : count n s
      = count n (fun w => s w && isPrivate w) + count n fun w => s w && !isPrivate w := by
    clear owns fits rewards charges charge; induction n <;> grind [count]
  have rewarded : ∑ w < n, (if s w then (M.reward w : Int) else 0)
      ≤ ∑ w < n, ((if s w && isPrivate w then (reward : Int) else 0)
        + if s w && !isPrivate w then (M.reward w : Int) else 0) :=
    sum_le fun w _ => by have := rewards w; cases s w <;> cases isPrivate w <;> simp [this]
  rw [sum_add, sum_ite] at rewarded
  have penalties : M.penalty (fun w => s w && !isPrivate w) ≤ M.penalty s := sum_le fun i _ => by
    generalize M.triples.getD i default = t
    have := List.countP_mono_left (l := t.vertices)
      (p := fun w => s w && !isPrivate w) (q := s) fun _ _ h => (Bool.and_eq_true_iff.1 h).1
    simp only [Triple.cost]; split <;> split <;> omega
  simp only [earns, earning, surplus, addUp_eq, charge, parts]
  generalize count n (fun w => s w && isPrivate w) = held at *
  generalize count n (fun w => s w && !isPrivate w) = chosen at *
  -- Each further private vertex pays for its charge.
  have filled : ∑ i < own + chosen, (M.charges.getD i 0 : Int) - reward * own
      ≤ ∑ i < held + chosen, (M.charges.getD i 0 : Int) - reward * held := by
    induction owns with
    | refl => omega
    | @step k _ ih =>
      have := charges (k + chosen)
      rw [Nat.succ_add, sumTo, Int.natCast_succ, Int.mul_add]; omega
  rw [sum_split] at filled
  rw [sum_congr (n := own) fun i _ => Int.natCast_sub (charges i), sum_sub, sum_const,
    sum_congr (n := chosen) (g := fun i => (M.charges.getD (own + i) 0 : Int)) fun i h => by
      simp [beyond, show i < size by omega]]
  show _ ≤ _ + (∑ w < n, (if s w && !isPrivate w then (M.reward w : Int) else 0) - _
    - M.penalty fun w => s w && !isPrivate w)
  omega

end Multipliers

/-- The most that centre `u` earns on its private vertices and the contested ones of `vertices`. -/
def Survey.profit (survey : @& Survey P) (M : @& Multipliers) (charges surpluses : @& Array Nat)
    (u : Nat) (vertices : List Nat) : Nat :=
  let vertices := vertices.filter (!P.isPrivate ·)
  let size := vertices.length
  let M := M.beyond charges (survey.owned.getD u 0) size
  surpluses.getD u 0 + M.lowered (M.plainProfit vertices size) u vertices size

/-- The computed profits bound what the stars earn. -/
theorem Survey.profit_sound (survey : Survey P) (ordering : P.IsOrdering ω) (M : Multipliers)
    (rewards : ∀ w, M.reward w ≤ reward) (charges : ∀ i, M.charges.getD i 0 ≤ reward) :
    Profits P ω k (fun j => M.earns P.n (P.inStar ω (k + j))) (survey.sets.getD · #[])
      (survey.profit M M.charges.toArray <| tabulate P.centres fun u =>
        Multipliers.surplus M.charges.toArray reward (survey.owned.getD u 0)) where
  within u := by rw [survey.sets_eq, Array.toList_filter]; exact List.filter_sublist
  nonempty _ := M.nonempty_of_earns
  le j hj l sub holds := by
    have sub := (List.filter_sublist (p := (!P.isPrivate ·))).trans sub
    have among : Multipliers.Among P.n (fun w => P.inStar ω (k + j) w && !P.isPrivate w)
        (l.filter (!P.isPrivate ·)) :=
      ⟨(star_nodup _).sublist sub, fun w h => star_known _ w (sub.subset h), fun w h =>
        let ⟨star, contested⟩ := Bool.and_eq_true_iff.1 h
        List.mem_filter.2 ⟨holds w (survey.sets_eq _ ▸
          Array.mem_filter.2 ⟨covers_iff.1 (inStar_new star).1, contested⟩) star, contested⟩⟩
    have fits := among.size ▸ List.length_filter_le ..
    rw [Survey.profit, getD_tabulate, if_pos (ordering.1 _ (by omega)), survey.owned_eq,
      Int.natCast_add]
    refine Int.le_trans (M.earns_le_surplus rewards charges (own := P.own (ω (k + j)))
      (count_mono fun w _ h => ?_) fits) (Int.add_le_add_left ?_ _)
    · have ⟨star, isPrivate⟩ := Bool.and_eq_true_iff.1 h
      exact Bool.and_eq_true_iff.2 ⟨isPrivate, (inStar_new star).1⟩
    · exact Multipliers.earns_le_lowered _ among fits (by simp [Multipliers.beyond])
        (Multipliers.earns_le_plainProfit _ among fits (by simp [Multipliers.beyond]))

/-! ## The inequality -/

/-- Spreads the numbers over the sizes, the vertices and the triples. This is only a hint. -/
def Survey.decode (survey : Survey P) (reward : Nat) (runs : List (Nat × Nat)) (leaf : Sizes) :
    Check Multipliers := do
  require (runs.all (0 < ·.1) && (runs.map (·.1)).sum = survey.widest)
    "the runs of charges do not cover the sizes"
  let rewards := survey.vertices.size.fold (init := .replicate P.n reward) fun i _ rewards =>
    rewards.setIfInBounds survey.vertices[i] (leaf.multipliers.getD i 0)
  let charges := runs.flatMap fun (width, charge) => .replicate width charge
  let M ← leaf.withTriples P rewards charges survey.vertices.size
  require (leaf.triples.all (·.all (!P.isPrivate ·))) "a triple has a private vertex"
  return M

def Survey.inequality (survey : Survey P) (reward : Nat) (runs : List (Nat × Nat)) (leaf : Sizes)
    (s : Prefix) (c : Cover P s.path) (d f : Nat) : Check Inequality := do
  require (s.length = 0 && f = 0 && d = survey.widest)
    "contested stands only in cut 0, whose set must be a largest one"
  let M ← survey.decode reward runs leaf
  require (M.rewards.all (· ≤ reward) && M.charges.all (· ≤ reward))
    "a charge or reward is above the private reward"
  let charges := M.charges.toArray
  let surpluses := tabulate P.centres fun u =>
    Multipliers.surplus charges reward (survey.owned.getD u 0)
  let q ← leaf.conclude s c d M (survey.sets.getD · #[]) (survey.profit M charges surpluses)
    fun u =>
      let vertices := (survey.sets.getD u #[]).toList
      (M.beyond charges (survey.owned.getD u 0) vertices.length).givesUp u vertices vertices.length
  q.within survey.ranges

/-- The lemmas of a `sizes` line, and the range lemma. -/
theorem Survey.inequality_holds {survey : Survey P} (canonical : P.Canonical ω)
    (starts : s.Starts P ω) {c : Cover P s.path} (rank : P.RanksAtMost ω s.length d f)
    (ok : survey.inequality reward runs leaf s c d f = .ok q) : q.Holds P ω s.length := by
  simp only [Survey.inequality, bind_ok, require_ok, Bool.and_eq_true, decide_eq_true_eq,
    Array.all_eq_true', List.all_eq_true] at ok
  obtain ⟨-, ⟨⟨root, -⟩, -⟩, M, -, -, ⟨rewards, charges⟩, q, concluded, limited⟩ := ok
  have profits := survey.profit_sound (k := s.length) (reward := reward) canonical.ordering M
    (fun w => by by_cases h : w < M.rewards.size <;> simp [Multipliers.reward, h, rewards])
    (fun i => by by_cases h : i < M.charges.length <;> simp [h, charges])
  exact (Sizes.conclude_holds canonical starts rank (fun _ => profits) concluded).within
    (root ▸ survey.ranges_hold ω canonical) limited
