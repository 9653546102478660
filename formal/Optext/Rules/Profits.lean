import Optext.Lemmas.Stars
import Optext.Rules.Penalties

/-! A centre's profit, with and without penalties, and the triple lemma. -/

open Problem

variable {n : Nat}

structure Multipliers where
  /-- One for each vertex. -/
  rewards : Array Nat
  charges : List Nat
  triples : Array Triple
  /-- For each centre, the numbers of the triples that may cost it something. -/
  beside : Array (Array Nat)

/-- The sum of a list's start is one over positions. -/
theorem sum_take (l : List Nat) (k) : ((l.take k).sum : Nat) = ∑ i < k, (l.getD i 0 : Nat) := by
  induction l generalizing k with
  | nil => simp [sum_const]
  | cons x l ih => cases k; rfl; simp [sum_shift, ih]

/-- Any k numbers of a descending list add up to at most its first k. -/
theorem sum_le_take {part l : List Nat} (sub : part.Sublist l) (sorted : l.Pairwise (· ≥ ·)) :
    part.sum ≤ (l.take part.length).sum := by
  induction l generalizing part with
  | nil => simp_all
  | cons x l ih =>
    rw [List.pairwise_cons] at sorted
    cases part with
    | nil => simp
    | cons y part =>
      have := ih sub.of_cons_cons sorted.2
      have : y ≤ x := by have := sub.subset List.mem_cons_self; grind
      simp; omega

/-- The most that the first few `rewards`, up to `cap` of them, exceed as many charges by. -/
def bestPrefix : (rewards charges : @& List Nat) → (cap : Nat) → Nat
  | reward :: rewards, charge :: charges, cap + 1 =>
    reward + bestPrefix rewards charges cap - charge
  | _, _, _ => 0

/-- No allowed size earns more. -/
theorem le_bestPrefix {rewards charges : List Nat} (small : k ≤ cap)
    (charged : k ≤ charges.length) :
    (rewards.take k).sum ≤ bestPrefix rewards charges cap + (charges.take k).sum := by
  induction k generalizing rewards charges cap with
  | zero => simp
  | succ k ih =>
    match rewards, charges, cap with
    | [], _, _ => simp
    | _ :: rewards, _ :: charges, cap + 1 =>
      have := @ih cap rewards charges (by omega) (by simpa using charged)
      simp [bestPrefix]; omega

/-- A size that a star may have, with the largest rewards and the charges up to it. -/
structure Size where
  size : Nat
  lastCharge : Nat
  rewards : Nat
  charges : Nat

def Size.following (last : Size) : (rewards charges : List Nat) → (cap : Nat) → List Size
  | reward :: rewards, charge :: charges, cap + 1 =>
    let next : Size := ⟨last.size + 1, charge, last.rewards + reward, last.charges + charge⟩
    next :: next.following rewards charges cap
  | _, _, _ => []

/-- Each allowed size is listed, with its sums. -/
theorem Size.mem_following {rewards charges : List Nat} (last : Size) (small : k < cap)
    (rewarded : k < rewards.length) (charged : k < charges.length) :
    ∃ o ∈ last.following rewards charges cap, o.size = last.size + (k + 1) ∧
      o.rewards = last.rewards + (rewards.take (k + 1)).sum ∧
      o.charges = last.charges + (charges.take (k + 1)).sum := by
  induction rewards generalizing k charges cap last with
  | nil => simp at rewarded
  | cons reward rewards ih =>
    match charges, cap, k with
    | _ :: _, _ + 1, 0 => exact ⟨_, List.mem_cons_self, by simp⟩
    | charge :: charges, cap + 1, k + 1 =>
      obtain ⟨o, mem, h⟩ := @ih k cap charges
        ⟨last.size + 1, charge, last.rewards + reward, last.charges + charge⟩
        (by omega) (by simpa using rewarded) (by simpa using charged)
      exact ⟨o, List.mem_cons_of_mem _ mem, by simp at h ⊢; omega⟩

namespace Multipliers

@[inline] def reward (M : Multipliers) (w : Nat) : Nat := M.rewards.getD w 0

def penalty (M : Multipliers) (s : Nat → Bool) : Int :=
  ∑ i < M.triples.size, (M.triples.getD i default).cost s

/-- What a set earns, less its penalties. -/
def earns (M : Multipliers) (n : Nat) (s : Nat → Bool) : Int :=
  earning n (M.reward ·) (M.charges.getD · 0) s - M.penalty s

/-- No triple pays a set. -/
theorem cost_nonneg (t : Triple) (s) : 0 ≤ t.cost s := by unfold Triple.cost; split <;> omega

/-- **The triple lemma.** The stars pay each penalty at most once. -/
theorem triple_lemma {P : Problem} (M : Multipliers)
    (fit : ∀ t ∈ M.triples, t.lacks = 2 ∧ t.vertices.length ≤ 3) :
    ∑ j < L, M.penalty (P.inStar ω (k + j))
      ≤ ∑ i < M.triples.size, (M.triples.getD i default).penalty := by
  unfold penalty; rw [sum_swap]
  refine sum_le fun i hi => ?_
  have fit := fit (M.triples.getD i default) (by simp [hi])
  generalize M.triples.getD i default = t at fit
  refine sum_le_of_unique (by omega) (fun _ _ => by unfold Triple.cost; split <;> omega)
    fun a _ b _ ha hb => Classical.byContradiction fun differ => ?_
  have : t.vertices.countP (P.inStar ω (k + a)) + t.vertices.countP (P.inStar ω (k + b))
      ≤ t.vertices.length := by
    induction t.vertices with
    | nil => simp
    | cons w l ih => have := @stars_disjoint P ω (k + a) w (k + b); grind
  unfold Triple.cost at ha hb; split at ha <;> split at hb <;> omega

/-- The set `s` is among `vertices`, which are distinct vertices. -/
structure Among (n : Nat) (s : Nat → Bool) (vertices : List Nat) : Prop where
  nodup : vertices.Nodup
  known : ∀ w ∈ vertices, w < n
  holds : ∀ w, s w → w ∈ vertices

/-- The set's size can be counted in the list. -/
theorem Among.size (h : Among n s vertices) : count n s = (vertices.filter s).length := by
  rw [← List.countP_eq_length_filter, count_list h.nodup h.known]
  exact count_congr fun w _ => by have := h.holds w; cases e : s w <;> simp_all

/-- A set earns at most the largest rewards of its size, less the charges. -/
theorem earning_le (M : Multipliers) (among : Among n s vertices) :
    earning n (M.reward ·) (M.charges.getD · 0) s
      ≤ ((sortDescending (vertices.map M.reward)).take (count n s)).sum
        - ((M.charges.take (count n s)).sum : Nat) := by
  obtain ⟨perm, sorted⟩ := sortDescending_sound (vertices.map M.reward)
  obtain ⟨part, same, sub⟩ :=
    List.exists_perm_sublist ((List.filter_sublist (p := s)).map M.reward) perm.symm
  have := sum_le_take sub sorted
  rw [same.sum_nat, same.length_eq, List.length_map, ← among.size] at this
  rw [earning, ← sum_filter among.nodup among.known among.holds, ← sum_cast, ← sum_take]; omega

/-- The most that up to `cap` of the vertices earn, if there are no penalties. -/
def plainProfit (M : @& Multipliers) (vertices : List Nat) (cap : Nat) : Nat :=
  bestPrefix (sortDescending (vertices.map M.reward)) M.charges cap

/-- No allowed set earns more than the plain profit. -/
theorem earns_le_plainProfit (M : Multipliers) (among : Among n s vertices)
    (small : count n s ≤ cap)
    (charged : cap ≤ M.charges.length) : M.earns n s ≤ M.plainProfit vertices cap := by
  have := M.earning_le among
  have := le_bestPrefix (rewards := sortDescending (vertices.map M.reward)) (charges := M.charges)
    small (by omega)
  have : 0 ≤ M.penalty s := sum_nonneg fun _ _ => cost_nonneg ..
  unfold earns plainProfit; omega

/-- These triples, with each vertex replaced by its position among `vertices`. -/
def triplesOn (M : Multipliers) (vertices : Array Nat) (numbers : Array Nat) : List Triple :=
  numbers.toList.map fun i =>
    let t := M.triples.getD i default
    { t with vertices := t.vertices.filterMap vertices.position }

/-- The sets of any size, each charged as if the charges went on evenly around the size `o`. -/
def subsets (M : Multipliers) (vertices : Array Nat) (triples : List Triple) (o : Size) : Subsets :=
  ⟨vertices.map (M.reward · - o.lastCharge), triples, o.size * o.lastCharge, o.charges⟩

/-- A set earns at most its value in the problem of its size. -/
theorem earns_le_value (M : Multipliers) (among : Among n s vertices)
    (numbered : ascendBelow M.triples.size numbers) {o : Size} (size : o.size = count n s)
    (charges : o.charges = (M.charges.take (count n s)).sum) :
    M.earns n s ≤ (M.subsets vertices.toArray (M.triplesOn vertices.toArray numbers) o).value
      fun i => s (vertices.getD i 0) := by
  obtain ⟨nodup, known⟩ := ascendBelow_sound numbered
  have penalties : ((M.triplesOn vertices.toArray numbers).map
      (·.cost fun i => s (vertices.getD i 0))).sum ≤ M.penalty s := by
    rw [triplesOn, List.map_map, sum_list nodup known]
    refine sum_le fun i _ => ?_
    dsimp only [Function.comp]; generalize M.triples.getD i default = t
    by_cases listed : i ∈ numbers.toList
    case neg => rw [if_neg listed]; exact cost_nonneg ..
    rw [if_pos listed]
    have : (t.vertices.filterMap vertices.toArray.position).countP (fun i => s (vertices.getD i 0))
        ≤ t.vertices.countP s := by
      rw [List.countP_filterMap]
      refine List.countP_mono_left fun w _ => ?_
      cases found : vertices.toArray.position w
      · simp
      · have := position_sound found; simp_all
    simp only [Triple.cost]; (repeat' split) <;> omega
  have margins : ∑ w < n, (if s w then (M.reward w : Int) else 0) - o.lastCharge * count n s
      ≤ weight (vertices.toArray.map (M.reward · - o.lastCharge))
        fun i => s (vertices.getD i 0) := by
    rw [← sum_ite, ← sum_sub, sum_congr (g := fun w =>
      if w ∈ vertices then (if s w then (M.reward w - o.lastCharge : Int) else 0) else 0)
      fun w _ => by have := among.holds w; clear penalties; grind,
      ← sum_list among.nodup among.known, sum_getD _ _ 0, weight, Array.size_map]
    exact sum_le fun i h => by simp [h]; split <;> omega
  simp only [Subsets.value, subsets, earns, earning, size, charges, sum_take]
  rw [Int.natCast_mul, Int.mul_comm]; omega

/-- A bound on what up to `cap` of the vertices earn, if they pay for these triples, and whether
some search for it ran out of work. -/
def penalisedProfit (M : Multipliers) (vertices : List Nat) (cap : Nat) (numbers : Array Nat) :
    Nat × Bool :=
  let sizes := Size.following ⟨0, 0, 0, 0⟩ (sortDescending (vertices.map M.reward)) M.charges cap
  let vertices := vertices.toArray
  let triples := M.triplesOn vertices numbers
  (sizes.mergeSort fun a b => b.rewards - b.charges ≤ a.rewards - a.charges).foldl
    (init := (0, false))
    fun (best, gaveUp) o => if o.rewards - o.charges ≤ best then (best, gaveUp) else
      let (best, work) := ((M.subsets vertices triples o).take fun _ => false).search
        Limit.subsets best (if gaveUp then 0 else Limit.subsets)
      (best, work = 0)

/-- A running maximum ends at or above what one of its steps reaches. -/
theorem le_foldl {step : Nat × β → α → Nat × β} {l : List α} {x : Int}
    (rises : ∀ b o, b.1 ≤ (step b o).1) (member : o ∈ l) (reaches : ∀ b, x ≤ (step b o).1) (start) :
    x ≤ (l.foldl step start).1 := by
  obtain ⟨before, rest, rfl⟩ := List.append_of_mem member
  rw [List.foldl_append, List.foldl_cons]
  exact List.foldlRecOn (motive := fun b : Nat × β => x ≤ b.1) _ _ (reaches _) fun b h o _ => by
    have := rises b o; omega

/-- No allowed set earns more than the penalised profit. -/
theorem earns_le_penalisedProfit (M : Multipliers) (among : Among n s vertices)
    (small : count n s ≤ cap) (charged : cap ≤ M.charges.length)
    (numbered : ascendBelow M.triples.size numbers) :
    M.earns n s ≤ (M.penalisedProfit vertices cap numbers).1 := by
  have plain := M.earning_le among
  have : 0 ≤ M.penalty s := sum_nonneg fun _ _ => cost_nonneg ..
  have few : count n s ≤ (sortDescending (vertices.map M.reward)).length := by
    rw [(sortDescending_sound _).1.length_eq, List.length_map, among.size]
    exact List.length_filter_le ..
  cases size : count n s with
  | zero => simp only [size, List.take_zero, List.sum_nil] at plain; unfold earns; omega
  | succ k =>
    obtain ⟨o, member, h⟩ := Size.mem_following (k := k) (cap := cap) (charges := M.charges)
      (rewards := sortDescending (vertices.map M.reward)) ⟨0, 0, 0, 0⟩
        (by omega) (by omega) (by omega)
    simp only [Nat.zero_add, ← size] at h
    refine le_foldl (fun best o => ?_) (List.mem_mergeSort.2 member) (fun best => ?_) _
      <;> dsimp only <;> split
    · exact Nat.le_refl _
    · exact (Subsets.penalty_lemma ..).1
    · unfold earns; dsimp only; omega
    · exact Int.le_trans (M.earns_le_value among numbered h.1 h.2.2)
        (Int.le_trans (Subsets.value_take (by simp) _) ((Subsets.penalty_lemma ..).2 _))

/-- The `plain` profit of centre `u`, lowered by the penalties that it must pay. -/
def lowered (M : @& Multipliers) (plain u : Nat) (vertices : @& List Nat) (cap : Nat) : Nat :=
  let numbers := M.beside.getD u #[]
  if 0 < plain && !numbers.isEmpty && ascendBelow M.triples.size numbers then
    min plain (M.penalisedProfit vertices cap numbers).1
  else plain

/-- Whether that search runs out of work. -/
def givesUp (M : Multipliers) (u : Nat) (vertices : List Nat) (cap : Nat) : Bool :=
  let numbers := M.beside.getD u #[]
  !numbers.isEmpty && (M.penalisedProfit vertices cap numbers).2

/-- A bound on what a set earns stays one when it is lowered. -/
theorem earns_le_lowered (M : Multipliers) (among : Among n s vertices) (small : count n s ≤ cap)
    (charged : cap ≤ M.charges.length) {plain : Nat} (bound : M.earns n s ≤ plain) :
    M.earns n s ≤ M.lowered plain u vertices cap := by
  rw [lowered]; split
  · have := M.earns_le_penalisedProfit among small charged (Bool.and_eq_true_iff.1 ‹_›).2
    omega
  · exact bound

/-- The empty set earns nothing. -/
theorem nonempty_of_earns (M : Multipliers) (earns : 0 < M.earns n s) : ∃ w, s w :=
  Classical.byContradiction fun no => by
    have : 0 ≤ M.penalty s := sum_nonneg fun _ _ => cost_nonneg ..
    rw [Multipliers.earns, earning, count_none (by simpa using fun w _ h => no ⟨w, h⟩),
      sum_zero fun w _ => if_neg fun h => no ⟨w, h⟩, sumTo] at earns
    omega

end Multipliers

/-- `earned j` is what the star of slot `k + j` earns, and `profit u l` bounds that for a centre `u`
whose star has no vertex of `sets u` outside `l`. These sets hold all vertices of a centre, or only
the contested ones. Groups and components need to know no more. -/
structure Profits (P : Problem) (ω : Nat → Nat) (k : Nat) (earned : Nat → Int)
    (sets : Nat → Array Nat) (profit : Nat → List Nat → Nat) : Prop where
  within : ∀ u, (sets u).toList.Sublist (P.star u).toList
  le : ∀ j < P.m - k, ∀ l : List Nat, l.Sublist (P.star (ω (k + j))).toList →
    (∀ w ∈ sets (ω (k + j)), P.inStar ω (k + j) w → w ∈ l) → earned j ≤ profit (ω (k + j)) l
  nonempty : ∀ j, 0 < earned j → ∃ w, P.inStar ω (k + j) w

/-- What the stars of these centres earn. -/
def Problem.earnedBy (P : Problem) (ω : Nat → Nat) (k : Nat) (earned : Nat → Int)
    (l : List Nat) : Int :=
  ∑ j < P.m - k, if ω (k + j) ∈ l then earned j else 0

variable {P : Problem}

/-- What different centres earn adds up. -/
theorem earnedBy_append (nodup : (a ++ b).Nodup) :
    P.earnedBy ω k earned (a ++ b) = P.earnedBy ω k earned a + P.earnedBy ω k earned b := by
  rw [earnedBy, earnedBy, earnedBy, ← sum_add]
  exact sum_congr fun j _ => by have := (List.nodup_append.1 nodup).2.2 (ω (k + j)); grind

/-- A centre earns in one slot at most. -/
theorem Profits.once (h : Profits P ω k earned sets profit) (a : 0 < earned i) (b : 0 < earned j)
    (same : ω (k + i) = ω (k + j)) : i = j := by
  obtain ⟨v, a⟩ := h.nonempty i a
  obtain ⟨w, b⟩ := h.nonempty j b
  have := same_star a b (same ▸ (inStar_new a).1) (same ▸ (inStar_new b).1); omega
