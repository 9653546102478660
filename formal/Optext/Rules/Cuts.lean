import Optext.Rules.Contested

/-! A cut: its counts split the orderings into cases, and the size lemma bounds each. -/

open Problem

variable {P : Problem} {s : Prefix}

/-- For some sizes, the fewest and the most stars that have so many vertices. -/
abbrev Counts := Std.HashMap Nat (Nat × Nat)

@[inline] def Counts.range (counts : Counts) (size : Nat) : Nat × Nat := counts.getD size (0, never)

/-- `number size` is within the range of each size. -/
def Counts.Hold (counts : Counts) (number : Nat → Nat) : Prop :=
  ∀ size, (counts.range size).1 ≤ number size ∧ number size ≤ (counts.range size).2

/-- The least that `lower` to `upper` stars of more than `i` vertices cost beyond their charge.
Costs rise, so it is best to take all that cost less than the charge. -/
def Inequality.term (q : Inequality) (P : Problem) (s : Prefix) (i lower upper : Nat) : Int :=
  let k := s.length
  let charge := q.charge i
  let stars := bisect (fun j => q.denominator * (P.value k - P.value (k + j))) charge.toNat
    (min lower (min s.missing (P.m - k))) (min upper (min (s.missing / (i + 1)) (P.m - k)))
  let costs := P.value k * stars + P.totals.getD k 0 - P.totals.getD (k + stars) 0
  (q.denominator * costs : Nat) - charge * stars

/-- The last index whose term is that of `i`, where at most `most` stars count. This is only a hint:
a later one would give a weaker bound, but a true one. -/
def Counts.sameUpTo (counts : Counts) (missing i most : Nat) : Nat :=
  let most := min most (missing / (i + 1))
  counts.fold (init := if most = 0 then never else missing / most - 1) fun last size _ =>
    if i < size then min last (size - 2) else last

/-- The last index of the stretch from `i` on, which is worked out at once. -/
@[inline] def Inequality.stretch (q : Inequality) (s : Prefix) (counts : Counts) (i most : Nat) :
    Nat :=
  if q.stretches.getD i 0 ≤ i then i else
  max i (min (min (q.stretches.getD i 0) (q.charges.size - 1)) (counts.sameUpTo s.missing i most))

/-- A stretch has one charge, and ends among the sizes. -/
theorem Inequality.stretch_range (q : Inequality) (s counts i most) :
    i ≤ q.stretch s counts i most ∧ q.stretch s counts i most ≤ max i (q.stretches.getD i 0) ∧
      q.stretch s counts i most ≤ max i (q.charges.size - 1) := by
  unfold stretch; generalize q.stretches.getD i 0 = last; split <;> omega

/-- The terms from `i` on, and the fewest stars of more than `i` vertices. Counts fall, so the upper
end of a range in `counts` holds for larger sizes too, and its lower end for smaller ones. -/
def Inequality.terms (q : Inequality) (P : Problem) (s : Prefix) (counts : Counts) (i upper : Nat) :
    Int × Nat :=
  if q.charges.size ≤ i then (0, 0) else
  let upper := min upper (counts.range (i + 1)).2
  let most := min upper (q.ranges.getD i (0, never)).2
  let last := q.stretch s counts i most
  let later := q.terms P s counts (last + 1) upper
  let lower := max later.2 (counts.range (last + 1)).1
  let term := q.term P s i (max lower (q.ranges.getD last (0, never)).1) most
  (term * (last + 1 - i : Nat) + later.1, lower)
termination_by q.charges.size - i
decreasing_by exact Nat.sub_lt_sub_left (by omega) (Nat.lt_succ_of_le (q.stretch_range ..).1)

/-- A sum of rising terms is least where they turn positive. -/
theorem sum_least {n c : Nat} {x : Nat → Int} (rising : ∀ i j, i ≤ j → x i ≤ x j)
    (below : n < c → x (c - 1) ≤ 0)
    (above : c < n → 0 ≤ x c) : sumTo c x ≤ sumTo n x := by
  rw [← sum_below (Nat.le_max_left c n), ← sum_below (Nat.le_max_right c n)]
  exact sum_le fun j _ => by
    have := rising j (c - 1); have := rising c j; (repeat' split) <;> omega

/-- What the stars of more than `i` vertices really cost beyond their charge. -/
def Inequality.actual (q : Inequality) (P : Problem) (ω : Nat → Nat) (k i : Nat) : Int :=
  ∑ j < P.starsOver ω k i, (q.denominator * (P.value k - P.value (k + j)) - q.charge i)

/-- The term is at most the real cost at any later size of the same charge, whose count is in
range. -/
theorem Inequality.term_le (q : Inequality) (ordering : P.IsOrdering ω) (starts : s.Starts P ω)
    (later : i ≤ l) (same : q.charge l = q.charge i)
    (low : lower ≤ P.starsOver ω s.length l) (high : P.starsOver ω s.length l ≤ upper) :
    q.term P s i lower upper ≤ q.actual P ω s.length l := by
  have few := Nat.le_trans (starsOver_mono later)
    (starts.missing ▸ starsOver_le ordering starts.le i)
  have : P.starsOver ω s.length l ≤ P.m - s.length := count_le
  have drop j : ((P.value s.length - P.value (s.length + j) : Nat) : Int)
      = P.value s.length - P.value (s.length + j) := Int.natCast_sub (value_falls (by omega))
  have costs c (h : c ≤ P.m - s.length) :
      ((P.value s.length * c + P.totals.getD s.length 0 - P.totals.getD (s.length + c) 0
        : Nat) : Int)
        = ∑ j < c, (P.value s.length - P.value (s.length + j)) := by
    have : 0 ≤ ∑ j < c, (P.value s.length - P.value (s.length + j)) :=
      sum_nonneg fun j _ => drop j ▸ Int.natCast_nonneg _
    suffices P.totals.getD (s.length + c) 0
        = P.totals.getD s.length 0 + ∑ j < c, P.value (s.length + j) by
      simp only [sum_sub, sum_const, ← Int.natCast_mul] at *; omega
    clear this
    induction c with
    | zero => simp [sumTo]
    | succ c ih =>
      have := P.totals_ok (s.length + c) (by unfold m at h; omega)
      have := ih (by omega); rw [sumTo, ← Nat.add_assoc, value]; omega
  simp only [term, actual, same]
  generalize found : bisect _ _ _ _ = c
  have turns := found ▸ bisect_sound ..
  rw [Int.natCast_mul, costs c (by omega), ← sum_mul, ← sum_const, ← sum_sub]
  simp only [← drop, ← Int.natCast_mul]
  refine sum_least (fun i j h => ?_) (by omega) (by omega)
  have := Nat.mul_le_mul_left q.denominator (Nat.sub_le_sub_left
    (P.value_falls (Nat.add_le_add_left h s.length)) (P.value s.length))
  omega

/-- So are the terms together, since the narrowed ranges still hold the counts. -/
theorem Inequality.terms_le {q : Inequality} (ordering : P.IsOrdering ω) (starts : s.Starts P ω)
    (holds : q.Holds P ω s.length) {counts : Counts}
    (hold : counts.Hold fun size => P.starsOver ω s.length (size - 1))
    (high : P.starsOver ω s.length i ≤ upper) :
    (q.terms P s counts i upper).1 ≤ ∑ j < q.charges.size - i, q.actual P ω s.length (i + j) ∧
      (q.terms P s counts i upper).2 ≤ P.starsOver ω s.length i := by
  fun_induction terms q P s counts i upper with
  | case1 i _ done => simp [Nat.sub_eq_zero_of_le done, sumTo]
  | case2 i _ _ upper most last later lower term ih =>
    have stretch : i ≤ last ∧ last ≤ _ ∧ last ≤ _ := q.stretch_range s counts i most
    have high : _ ≤ upper := Nat.le_min.2 ⟨high, (hold (i + 1)).2⟩
    have ih := ih (Nat.le_trans (starsOver_mono (by omega)) high)
    have low : lower ≤ P.starsOver ω s.length last :=
      Nat.max_le.2 ⟨Nat.le_trans ih.2 (starsOver_mono (by omega)), (hold (last + 1)).1⟩
    refine ⟨?_, Nat.le_trans low (starsOver_mono stretch.1)⟩
    rw [show q.charges.size - i = last + 1 - i + (q.charges.size - (last + 1)) by omega, sum_split,
      ← sum_const]
    simp only [← Nat.add_assoc, show i + (last + 1 - i) = last + 1 by omega]
    refine Int.add_le_add (sum_le fun j _ => q.term_le ordering starts (by omega) ?_ ?_ ?_) ih.1
    · by_cases first : j = 0
      · rw [first, Nat.add_zero]
      · rw [charge, charge, holds.stretches i (i + j) (by omega) (by omega)]
    · exact Nat.le_trans (Nat.max_le.2 ⟨low, (holds.ranges last).1⟩) (starsOver_mono (by omega))
    · exact Nat.le_trans (starsOver_mono (by omega)) (Nat.le_min.2 ⟨high, (holds.ranges i).2⟩)

/-- Passes if the loss is above the ceiling, for any numbers of stars within `counts`. -/
def Inequality.check (q : Inequality) (P : Problem) (s : Prefix) (counts : Counts) : Check Unit :=
  if q.denominator = 0 then refuse "the denominator is 0"
  else if q.denominator * (P.ceiling - s.loss)
    < q.least + (q.terms P s counts 0 P.m).1
  then pure ()
  else if q.gaveUp () then throw (Failure.notChecked "the triples take too much work")
  else refuse "the multipliers do not prove the bound"

/-- A true inequality cannot close the case of an ordering that beats the bound. -/
theorem Inequality.check_fails {q : Inequality} (refutes : P.Refutes ω) (starts : s.Starts P ω)
    (holds : q.Holds P ω s.length) {counts : Counts}
    (hold : counts.Hold fun size => P.starsOver ω s.length (size - 1)) :
    q.check P s counts ≠ .ok () := by
  have ordering := refutes.canonical.ordering
  have terms := (terms_le (i := 0) ordering starts holds hold
    (Nat.le_trans count_le (Nat.sub_le P.m _))).1
  have cost := Int.mul_le_mul_of_nonneg_left
    (Int.le_trans (holds.small.counts_cost ordering starts.le)
      (Int.sub_le_sub_right refutes.beats _))
    (Int.natCast_nonneg q.denominator)
  have charges := holds.le
  simp only [actual, Nat.zero_add, Nat.sub_zero, sum_sub, sum_mul, sum_const, ← starts.loss]
    at terms cost
  unfold check; (repeat' split) <;> first | omega | nofun

/-- The lines of a cut. `pending` holds the cases still to bound, and `last` the latest `sizes`. -/
def checkCases (survey : Thunk (Survey P)) (s : Prefix) (c : Cover P s.path) (d f : Nat) :
    List CutLine → (pending : List Counts) → (last : Option Inequality) → Check Unit
  | [], [], _ => pure ()
  | [], _ :: _, _ => refuse "expected: count K T, sizes or again"
  | _ :: _, [], _ => refuse "there is text after the proof of a cut"
  | .count size t :: lines, counts :: pending, last => do
    let (fewest, most) := counts.range size
    require (fewest ≤ t && t < most) "a count is outside its range"
    require (pending.length + 2 + counts.size ≤ Limit.depth)
      s!"the counts are more than {Limit.depth} deep"
    checkCases survey s c d f lines
      (counts.insert size (fewest, t) :: counts.insert size (t + 1, most) :: pending) last
  | .sizes leaf :: lines, counts :: pending, _ => do
    let q ← leaf.inequality s c d f
    q.check P s counts
    checkCases survey s c d f lines pending q
  | .contested reward runs leaf :: lines, counts :: pending, _ => do
    let q ← survey.get.inequality reward runs leaf s c d f
    q.check P s counts
    checkCases survey s c d f lines pending q
  | .again .. :: _, _ :: _, none => refuse "expected: count K T, sizes or again"
  | .again times over up down :: lines, counts :: pending, some q => do
    (q.again s.missing times over (q.scale * (up - down : Int))).check P s counts
    checkCases survey s c d f lines pending q

/-- An ordering that beats the bound falls into one case, and there the check fails. -/
theorem checkCases_fails (refutes : P.Refutes ω) (starts : s.Starts P ω) {c : Cover P s.path}
    (rank : P.RanksAtMost ω s.length d f) {pending : List Counts} {last : Option Inequality}
    (case : ∃ counts ∈ pending, counts.Hold fun size => P.starsOver ω s.length (size - 1))
    (known : ∀ q, last = some q → q.Holds P ω s.length) {survey} :
    checkCases survey s c d f lines pending last ≠ .ok () := by
  intro ok
  induction lines generalizing pending last with
  | nil => cases pending; simp at case; cases ok
  | cons line lines ih =>
    obtain _ | ⟨counts, pending⟩ := pending
    · simp at case
    simp only [List.mem_cons, exists_eq_or_imp] at case
    match line, last with
    | .count size t, _ =>
      simp only [checkCases, bind_ok] at ok
      obtain ⟨-, -, -, -, ok⟩ := ok
      refine ih ?_ known ok
      simp only [List.mem_cons, exists_eq_or_imp]; rw [← or_assoc]
      refine case.imp_left fun hold => ?_
      refine (Nat.lt_or_ge t (P.starsOver ω s.length (size - 1))).symm.imp ?_ ?_
      all_goals
        intro side x; have := hold x
        simp only [Counts.range, Std.HashMap.getD_insert, beq_iff_eq] at this ⊢
        split <;> subst_vars <;> omega
    | .sizes _, _ =>
      simp only [checkCases, bind_ok] at ok
      obtain ⟨q, proved, _, enough, ok⟩ := ok
      have holds := Sizes.inequality_holds refutes.canonical starts rank proved
      exact ih (case.resolve_left fun h => q.check_fails refutes starts holds h enough)
        (fun _ e => Option.some.inj e ▸ holds) ok
    | .contested .., _ =>
      simp only [checkCases, bind_ok] at ok
      obtain ⟨q, proved, _, enough, ok⟩ := ok
      have holds := Survey.inequality_holds refutes.canonical starts rank proved
      exact ih (case.resolve_left fun h => q.check_fails refutes starts holds h enough)
        (fun _ e => Option.some.inj e ▸ holds) ok
    | .again .., none => cases ok
    | .again .., some q =>
      obtain ⟨_, enough, ok⟩ := bind_ok.1 ok
      have holds {times over shift} := (known q rfl).again (times := times) (over := over)
        (shift := shift) refutes.canonical.ordering starts
      exact ih (case.resolve_left fun h => Inequality.check_fails refutes starts holds h enough)
        known ok

/-- The prefix of these centres, which are listed last first. -/
def follow (root : Cover P []) : List Nat → Check ((s : Prefix) × Cover P s.path)
  | [] => pure ⟨.empty P, root⟩
  | v :: path => do
    let ⟨s, c⟩ ← follow root path
    require (s.isOpen P) "a cut follows a complete ordering"
    pure ⟨s.push P v (c.gain v), c.push v (s.length + 1) (by rw [s.length_eq])⟩

/-- Following an ordering's first centres gives its prefix. -/
theorem follow_starts (canonical : P.Canonical ω) {root : Cover P []}
    (ok : follow root (firstCentres ω k) = .ok reached) :
    reached.1.Starts P ω ∧ reached.1.length = k := by
  induction k generalizing reached with
  | zero => cases ok; exact ⟨Prefix.empty_starts, rfl⟩
  | succ k ih =>
    simp only [firstCentres, follow, bind_ok, require_ok, pure_ok] at ok
    obtain ⟨⟨s, c⟩, before, -, open_, rfl⟩ := ok
    obtain ⟨starts, rfl⟩ := ih before
    exact ⟨starts.push c canonical (Prefix.isOpen_lt open_), rfl⟩

/-- Checks a cut, and gives the rank that a next centre must exceed. -/
def Cut.check (survey : Thunk (Survey P)) (root : Cover P []) (cut : Cut) : Check Rank := do
  require ((cut.centre :: cut.path).all (· < P.centres)) "expected: cut CENTRES"
  require (cut.path.length < P.horizon) "a cut follows a complete ordering"
  let ⟨s, c⟩ ← follow root cut.path
  require (s.isOpen P) "a cut follows a complete ordering"
  checkCases survey s c (c.gain cut.centre) cut.centre cut.lines [{}] none
  return (c.gain cut.centre, cut.centre)

/-- **The rules of a cut.** After its prefix, an ordering that beats the bound outranks it. -/
theorem Cut.check_sound {cut : Cut} {survey} {root : Cover P []} (refutes : P.Refutes ω)
    (path : cut.path = firstCentres ω k) (ok : cut.check survey root = .ok rank) :
    ¬ P.RanksAtMost ω k rank.1 rank.2 := by
  simp only [check, bind_ok, pure_ok, path] at ok
  obtain ⟨-, -, -, -, ⟨s, c⟩, followed, -, -, _, ok, rfl⟩ := ok
  obtain ⟨starts, rfl⟩ := follow_starts refutes.canonical followed
  refine fun rank => checkCases_fails refutes starts rank ⟨_, List.mem_cons_self, fun size => ?_⟩
    (by simp) ok
  simpa [Counts.range] using starsOver_le_never
