import Optext.Basic.Sums

/-! Arrays that are read with a default, and three ways to fill and search them. -/

/-- Setting changes one entry. -/
theorem getD_set (A : Array α) (i j x d) :
    (A.setIfInBounds i x).getD j d = if i = j ∧ j < A.size then x else A.getD j d := by
  simp only [Array.getD_eq_getD_getElem?, Array.getElem?_setIfInBounds]; grind

/-- Modifying changes one entry. -/
theorem getD_modify (A : Array α) (i j f d) :
    (A.modify i f).getD j d = if i = j ∧ j < A.size then f (A.getD j d) else A.getD j d := by
  simp only [Array.getD_eq_getD_getElem?, Array.getElem?_modify]; grind

/-- Beyond the end there is the default. -/
theorem getD_outside (A : Array α) (j d) (h : A.size ≤ j) : A.getD j d = d := by simp [h]

/-- An array of defaults reads as the default everywhere. -/
theorem getD_replicate (n j) (d : α) : (Array.replicate n d).getD j d = d := by
  simp only [Array.getD_eq_getD_getElem?, Array.getElem?_replicate]; grind

@[inline] def tabulate (n : Nat) (f : Nat → α) : Array α := (Array.range n).map f

/-- A table has the size that was asked for. -/
@[simp] theorem size_tabulate (f : Nat → α) : (tabulate n f).size = n := by simp [tabulate]

/-- A table holds its function. -/
theorem getD_tabulate (f : Nat → α) (j d) : (tabulate n f).getD j d = if j < n then f j else d := by
  by_cases h : j < n <;> simp [tabulate, h]

/-- A sum over a list is one over its positions. -/
theorem sum_getD (l : List α) (f : α → Int) (d) :
    (l.map f).sum = ∑ i < l.length, f (l.getD i d) := by
  induction l with
  | nil => rfl
  | cons x l ih => simp [sum_shift, ih]

/-- Adds an amount to one entry. Like `debit`, it ignores an index outside the array. -/
@[inline] def Array.credit (A : Array Nat) (i amount : Nat) : Array Nat :=
  A.setIfInBounds i (A.getD i 0 + amount)

/-- Takes an amount from one entry, which stops at 0. -/
@[inline] def Array.debit (A : Array Nat) (i amount : Nat) : Array Nat :=
  A.setIfInBounds i (A.getD i 0 - amount)

/-- A credit keeps the size. -/
@[simp] theorem size_credit (A : Array Nat) : (A.credit i x).size = A.size := by simp [Array.credit]

/-- A debit keeps the size. -/
@[simp] theorem size_debit (A : Array Nat) : (A.debit i x).size = A.size := by simp [Array.debit]

/-- A credit raises one entry. -/
theorem getD_credit (A : Array Nat) :
    (A.credit i x).getD j 0 = A.getD j 0 + if i = j ∧ j < A.size then x else 0 := by
  rw [Array.credit, getD_set]; split <;> simp_all

/-- A debit lowers one entry. -/
theorem getD_debit (A : Array Nat) :
    (A.debit i x).getD j 0 = A.getD j 0 - if i = j then x else 0 := by
  have := getD_outside A j 0
  rw [Array.debit, getD_set]; by_cases e : i = j
    <;> simp only [e, true_and, false_and, if_true, if_false]
  · split <;> omega
  · rfl

/-- A loop over distinct indices lowers each of their entries once. -/
theorem getD_debits {l : List Nat} (nodup : l.Nodup) (A : Array Nat) :
    (l.foldl (·.debit · x) A).getD j 0 = if j ∈ l then A.getD j 0 - x else A.getD j 0 := by
  induction l generalizing A with
  | nil => rfl
  | cons i l ih =>
    rw [List.nodup_cons] at nodup
    rw [List.foldl_cons, ih nodup.2, getD_debit]
    generalize A.getD j 0 = a; clear ih; grind

/-- A loop over distinct indices raises each of their entries once. -/
theorem getD_credits {l : List Nat} (nodup : l.Nodup) (A : Array Nat) (inside : j < A.size) :
    (l.foldl (·.credit · x) A).size = A.size ∧
      (l.foldl (·.credit · x) A).getD j 0 = A.getD j 0 + if j ∈ l then x else 0 := by
  induction l generalizing A with
  | nil => simp
  | cons i l ih =>
    rw [List.nodup_cons] at nodup
    obtain ⟨size, entry⟩ := ih nodup.2 (A.credit i x) (by simpa)
    rw [List.foldl_cons, size, entry, getD_credit, size_credit]
    generalize A.getD j 0 = a; clear ih size entry; grind

/-- For each key below `n`, the weight of the items that have it among their keys. -/
@[inline] def tally (n items : Nat) (keys : Nat → Array Nat) (weight : Nat → Nat) : Array Nat :=
  items.fold (init := .replicate n 0) fun u _ totals =>
    (keys u).foldl (·.credit · (weight u)) totals

/-- Each entry adds up the weights of its key. -/
theorem tally_eq {keys : Nat → Array Nat} (inside : k < n) (nodup : ∀ u, (keys u).toList.Nodup) :
    (tally n items keys weight).getD k 0
      = ∑ u < items, (if k ∈ keys u then weight u else 0 : Nat) := by
  suffices (tally n items keys weight).size = n ∧ _ from this.2
  induction items with
  | zero => simp [tally, sumTo, inside]
  | succ u ih =>
    obtain ⟨size, entry⟩ := getD_credits (x := weight u) (nodup u) _ (ih.1.symm ▸ inside)
    simp only [tally, Nat.fold_succ, ← Array.foldl_toList, Array.mem_toList_iff] at size entry ih ⊢
    exact ⟨size.trans ih.1, by rw [entry, sumTo, ← ih.2, Int.natCast_add]⟩

/-- For each key below `n`, how many items have it. -/
@[inline] def histogram (n : Nat) (items : Array α) (key : α → Nat) : Array Nat :=
  items.foldl (fun counts x => counts.credit (key x) 1) (.replicate n 0)

/-- Each entry counts its key. -/
theorem histogram_eq {items : Array α} (h : k < n) :
    (histogram n items key).getD k 0 = items.toList.countP (key · = k) := by
  have (l : List α) (A : Array Nat) (h : k < A.size) :
      (l.foldl (fun counts x => counts.credit (key x) 1) A).getD k 0
        = A.getD k 0 + l.countP (key · = k) := by
    induction l generalizing A with
    | nil => rfl
    | cons x l ih =>
      rw [List.foldl_cons, ih _ (by simpa), getD_credit, List.countP_cons]
      simp only [h, and_true, decide_eq_true_eq]; omega
  rw [histogram, ← Array.foldl_toList, this _ _ (by simpa), getD_replicate, Nat.zero_add]

/-- Whether the numbers are below `n` and all differ, in linear time. -/
def distinctBelow (n : Nat) (items : List Nat) : Bool :=
  let times := histogram n items.toArray id
  items.all fun i => i < n && times.getD i 0 ≤ 1

/-- Numbers that pass are distinct and in range. -/
theorem distinctBelow_sound (h : distinctBelow n items) : items.Nodup ∧ ∀ i ∈ items, i < n := by
  simp only [distinctBelow, List.all_eq_true, Bool.and_eq_true, decide_eq_true_eq] at h
  refine ⟨List.nodup_iff_count.2 fun i => ?_, fun i hi => (h i hi).1⟩
  by_cases hi : i ∈ items
  · have := (h i hi).2; rwa [histogram_eq (h i hi).1] at this
  · simp [List.count_eq_zero.2 hi]

/-- Puts an item into the bucket of its key. -/
@[inline] def Array.file (buckets : Array (Array Nat)) (key item : Nat) : Array (Array Nat) :=
  buckets.modify key (·.push item)

/-- Bucket `k` of `B` holds `x` if that of `A` does, or if it is `added`. -/
def Filed (A B : Array (Array Nat)) (k x : Nat) (added : Prop) : Prop :=
  B.size = A.size ∧ (x ∈ B.getD k #[] ↔ x ∈ A.getD k #[] ∨ k < A.size ∧ added)

/-- Filing adds one item to one bucket. -/
theorem Filed.one (A : Array (Array Nat)) (key item) :
    Filed A (A.file key item) k x (key = k ∧ item = x) := by
  rw [Filed, Array.file, getD_modify, Array.size_modify]
  generalize A.getD k #[] = bucket; grind

/-- Doing nothing adds nothing. -/
theorem Filed.none (A : Array (Array Nat)) : Filed A A k x False := by simp [Filed]

/-- A choice adds what its branch adds. -/
theorem Filed.ite (c : Prop) [Decidable c] (yes : Filed A B k x p) (no : Filed A C k x q) :
    Filed A (if c then B else C) k x (c ∧ p ∨ ¬ c ∧ q) := by
  by_cases h : c <;> simpa [h]

/-- A loop adds what its steps add. -/
theorem Filed.foldl {step : Array (Array Nat) → α → Array (Array Nat)} {adds : α → Prop}
    (each : ∀ A a, Filed A (step A a) k x (adds a)) (l : List α) (A) :
    Filed A (l.foldl step A) k x (∃ a ∈ l, adds a) := by
  induction l generalizing A with
  | nil => simp [Filed]
  | cons a l ih =>
    refine ⟨(ih _).1.trans (each A a).1, ?_⟩
    rw [List.foldl_cons, (ih _).2, (each A a).2, (each A a).1]
    simp only [List.mem_cons, exists_eq_or_imp, and_or_left, or_assoc]

/-- Whether the numbers strictly ascend and stay below `n`. -/
def ascendBelow (n : Nat) (items : @& Array Nat) : Bool :=
  items.foldl (fun least x => if least ≤ x then x + 1 else n + 1) 0 ≤ n

/-- Numbers that pass are distinct and in range. -/
theorem ascendBelow_sound (h : ascendBelow n A) : A.toList.Nodup ∧ ∀ i ∈ A.toList, i < n := by
  suffices ∀ (l : List Nat) least,
      l.foldl (fun least x => if least ≤ x then x + 1 else n + 1) least ≤ n →
        least ≤ n ∧ l.Nodup ∧ ∀ i ∈ l, least ≤ i ∧ i < n from
    (this _ 0 (by simpa [ascendBelow] using h)).2.imp_right fun h i member => (h i member).2
  intro l; induction l with
  | nil => simp
  | cons x l ih => intro least h; have := ih _ h; clear ih h; grind

/-- Rows that pass have distinct members in range. -/
theorem rows_sound {n : Nat} {rows : Array (Array Nat)} (h : rows.all (ascendBelow n)) (i) :
    (rows.getD i #[]).toList.Nodup ∧ ∀ x ∈ (rows.getD i #[]).toList, x < n := by
  by_cases inside : i < rows.size
  · exact ascendBelow_sound (Array.all_eq_true'.1 h _ (by simp [inside]))
  · rw [getD_outside _ _ _ (by omega)]; simp

/-- A row that has a member is not beyond the end. -/
theorem row_known {rows : Array (Array Nat)} (h : x ∈ rows.getD i #[]) : i < rows.size :=
  Nat.not_le.1 fun outside => by rw [getD_outside _ _ _ outside] at h; simp at h

/-- The index from `low` to `high` at which a rising function reaches `x`. -/
@[specialize] def bisect (f : Nat → Nat) (x low high : Nat) : Nat :=
  if low < high then
    let middle := (low + high) / 2
    if f middle < x then bisect f x (middle + 1) high else bisect f x low middle
  else low
termination_by high - low

/-- The index is in range, and the function crosses `x` there, whether it rises or not. -/
theorem bisect_sound (f x low high) : low ≤ bisect f x low high ∧ bisect f x low high ≤ max low high
    ∧ (low < bisect f x low high → f (bisect f x low high - 1) < x)
    ∧ (bisect f x low high < high → x ≤ f (bisect f x low high)) := by
  fun_induction bisect f x low high <;> grind

/-- Where `x` stands. Only the converse, which no proof needs, depends on the array's order. -/
@[inline] def Array.position (sorted : Array Nat) (x : Nat) : Option Nat :=
  let i := bisect (sorted.getD · 0) x 0 sorted.size
  if h : i < sorted.size then if sorted[i] = x then some i else none else none

def Array.has (sorted : Array Nat) (x : Nat) : Bool := (sorted.position x).isSome

/-- What is found is there. -/
theorem position_sound {A : Array Nat} (h : A.position x = some i) : A[i]? = some x := by
  simp only [Array.position] at h; generalize bisect _ x 0 A.size = j at h; grind

/-- What is found is a member. -/
theorem has_sound {A : Array Nat} (h : A.has x) : x ∈ A :=
  let ⟨_, found⟩ := Option.isSome_iff_exists.1 h
  Array.mem_of_getElem? (position_sound found)

def insertDescending (x : Nat) : List Nat → List Nat
  | [] => [x]
  | y :: rest => if y ≤ x then x :: y :: rest else y :: insertDescending x rest

/-- Largest first. Most lists are short, and insertion is then much the faster. -/
def sortDescending (l : List Nat) : List Nat :=
  if l.length ≤ 48 then l.foldl (fun sorted x => insertDescending x sorted) []
  else l.mergeSort (· ≥ ·)

/-- The result has the same numbers, largest first. -/
theorem sortDescending_sound (l) :
    (sortDescending l).Perm l ∧ (sortDescending l).Pairwise (· ≥ ·) := by
  have perm (x l) : (insertDescending x l).Perm (x :: l) := by
    fun_induction insertDescending x l
    · rfl
    · rfl
    · exact (List.Perm.cons _ ‹_›).trans (.swap ..)
  have sorted (x l) (h : l.Pairwise (· ≥ ·)) : (insertDescending x l).Pairwise (· ≥ ·) := by
    have mem (l y) := (perm x l).mem_iff (a := y)
    clear perm
    fun_induction insertDescending x l <;> simp only [List.pairwise_cons, mem] at * <;> simp_all
      <;> grind
  unfold sortDescending; split
  · rw [List.foldl_eq_foldr_reverse]
    suffices ∀ l : List Nat, (l.foldr insertDescending []).Perm l
        ∧ (l.foldr insertDescending []).Pairwise (· ≥ ·) from
      (this _).imp_left (·.trans l.reverse_perm)
    intro l; induction l with
    | nil => simp
    | cons x l ih => exact ⟨(perm ..).trans (ih.1.cons x), sorted _ _ ih.2⟩
  · refine ⟨List.mergeSort_perm .., ?_⟩
    simpa using List.pairwise_mergeSort (le := fun a b : Nat => a ≥ b)
      (by simp; omega) (by simp; omega) l
