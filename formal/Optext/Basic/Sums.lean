/-! Sums and counts over 0 to n − 1. They are all the algebra that the proofs need. -/

def sumTo : Nat → (Nat → Int) → Int
  | 0, _ => 0
  | n + 1, f => sumTo n f + f n

notation "∑ " i:max " < " n:51 ", " term:67 => sumTo n fun i => term

/-- How many numbers below `n` satisfy `p`. -/
def count : Nat → (Nat → Bool) → Nat
  | 0, _ => 0
  | n + 1, p => count n p + if p n then 1 else 0

variable {n m k : Nat} {f g : Nat → Int} {p q : Nat → Bool}

/-- Sums compare term by term. -/
theorem sum_le (h : ∀ i < n, f i ≤ g i) : sumTo n f ≤ sumTo n g := by
  induction n <;> grind [sumTo]

/-- Equal terms give equal sums. -/
theorem sum_congr (h : ∀ i < n, f i = g i) : sumTo n f = sumTo n g := by
  induction n <;> grind [sumTo]

/-- A sum of sums splits. -/
theorem sum_add : ∑ i < n, (f i + g i) = sumTo n f + sumTo n g := by induction n <;> grind [sumTo]

/-- A sum of differences splits. -/
theorem sum_sub : ∑ i < n, (f i - g i) = sumTo n f - sumTo n g := by induction n <;> grind [sumTo]

/-- A common factor comes out. -/
theorem sum_mul (c : Int) : ∑ i < n, c * f i = c * sumTo n f := by induction n <;> grind [sumTo]

/-- Equal terms make a product. -/
theorem sum_const (c : Int) : ∑ _ < n, c = c * n := by induction n <;> grind [sumTo]

/-- Zeros add up to zero. -/
theorem sum_zero (h : ∀ i < n, f i = 0) : sumTo n f = 0 := by induction n <;> grind [sumTo]

/-- No negative term, no negative sum. -/
theorem sum_nonneg (h : ∀ i < n, 0 ≤ f i) : 0 ≤ sumTo n f := by induction n <;> grind [sumTo]

/-- A constant on a set counts the set. -/
theorem sum_ite (c : Int) : ∑ i < n, (if p i then c else 0) = c * count n p := by
  induction n with
  | zero => simp [sumTo, count]
  | succ n ih => by_cases h : p n <;> simp [sumTo, count, h, ih, Int.mul_add]

/-- Two sums may change places. -/
theorem sum_swap (F : Nat → Nat → Int) : ∑ i < n, sumTo m (F i) = ∑ j < m, ∑ i < n, F i j := by
  induction n with
  | zero => simp [sumTo, sum_const]
  | succ n ih => simp [sumTo, ih, sum_add]

/-- A sum that picks one index is that term, if it is in range. -/
theorem sum_at : ∑ i < n, (if k = i then f i else 0) = if k < n then f k else 0 := by
  induction n <;> grind [sumTo]

/-- The same, for an index that is in range. -/
theorem sum_single (h : k < n) : ∑ i < n, (if k = i then f i else 0) = f k := by
  rw [sum_at, if_pos h]

/-- Terms from `k` on that are zero may be dropped. -/
theorem sum_below (h : k ≤ n) : ∑ i < n, (if i < k then f i else 0) = sumTo k f := by
  induction h with
  | refl => exact sum_congr fun i h => if_pos h
  | step h ih => rw [sumTo, ih, if_neg (Nat.not_lt.2 h), Int.add_zero]

/-- The sum from `k` on is its first term and the rest. -/
theorem sum_from (f : Nat → Int) : ∑ i < n, (if k ≤ i then f i else 0)
    = ∑ i < n, (if k + 1 ≤ i then f i else 0) + if k < n then f k else 0 := by
  induction n <;> grind [sumTo]

/-- A sum is its first term and the rest. -/
theorem sum_shift : sumTo (n + 1) f = f 0 + ∑ i < n, f (i + 1) := by
  induction n <;> grind [sumTo]

/-- A sum is its first `k` terms and the rest. -/
theorem sum_split : sumTo (k + n) f = sumTo k f + ∑ i < n, f (k + i) := by
  induction n with
  | zero => simp [sumTo]
  | succ n ih => rw [← Nat.add_assoc, sumTo, sumTo, ih, Int.add_assoc]

/-- Consecutive differences cancel. -/
theorem sum_telescope (a : Nat → Int) :
    ∑ t < n, (if k ≤ t then a t - a (t + 1) else 0) = if k ≤ n then a k - a n else 0 := by
  induction n <;> grind [sumTo]

/-- A sum with at most one positive term is bounded as its terms are. -/
theorem sum_le_of_unique {c : Int} (nonneg : 0 ≤ c) (h : ∀ i < n, f i ≤ c)
    (unique : ∀ i < n, ∀ j < n, 0 < f i → 0 < f j → i = j) : sumTo n f ≤ c := by
  induction n with
  | zero => simpa [sumTo]
  | succ n ih =>
    by_cases last : 0 < f n
    · have : sumTo n f ≤ ∑ _ < n, 0 := sum_le fun i hi => by have := unique i (by omega) n; grind
      rw [sum_const] at this; grind [sumTo]
    · have := ih (by grind) (by grind); grind [sumTo]

/-- Terms with distinct keys are together at most the bounds of all keys. -/
theorem sum_le_of_keys (key : Nat → Nat) (known : ∀ i < m, key i < n) (nonneg : ∀ v < n, 0 ≤ g v)
    (h : ∀ i < m, f i ≤ g (key i))
    (distinct : ∀ i < m, ∀ j < m, 0 < f i → 0 < f j → key i = key j → i = j) :
    sumTo m f ≤ sumTo n g := by
  rw [sum_congr fun i hi => (sum_single (f := fun _ => f i) (known i hi)).symm, sum_swap]
  exact sum_le fun v hv => sum_le_of_unique (nonneg v hv) (by grind) (by grind)

/-- A count is at most the range. -/
theorem count_le : count n p ≤ n := by induction n <;> grind [count]

/-- Of rising terms, any k add up to at least the first k. -/
theorem sum_first_le (rising : ∀ i j, i ≤ j → f i ≤ f j) :
    sumTo (count n p) f ≤ ∑ i < n, if p i then f i else 0 := by
  induction n with
  | zero => simp [sumTo, count]
  | succ n ih =>
    have := rising _ _ (count_le (n := n) (p := p))
    by_cases h : p n <;> simp [sumTo, count, h] <;> omega

/-- A subset has no more members. -/
theorem count_mono (h : ∀ i < n, p i → q i) : count n p ≤ count n q := by
  induction n <;> grind [count]

/-- Equal sets have equal counts. -/
theorem count_congr (h : ∀ i < n, p i = q i) : count n p = count n q := by
  induction n <;> grind [count]

/-- A union is one set and what the other adds. -/
theorem count_or : count n (fun i => p i || q i) = count n p + count n fun i => !p i && q i := by
  induction n <;> grind [count]

/-- The empty set has no members. -/
theorem count_none (h : ∀ i < n, p i = false) : count n p = 0 := by induction n <;> grind [count]

/-- The full set has them all. -/
theorem count_all (h : ∀ i < n, p i) : count n p = n := by induction n <;> grind [count]

/-- A positive count has a witness. -/
theorem count_pos : 0 < count n p ↔ ∃ i < n, p i := by
  induction n with
  | zero => simp [count]
  | succ n ih => rw [Nat.exists_lt_succ_right, ← ih, count]; split <;> simp [*]

/-- A set may be cut off after its first `r` members. -/
theorem count_take (r : Nat) : count n (fun i => p i && count i p < r) = min (count n p) r := by
  induction n <;> grind [count]

/-- Removing a member lowers the count by one. -/
theorem count_drop (p : Nat → Bool) :
    count n (fun i => p i && i != k) + (if k < n ∧ p k then 1 else 0) = count n p := by
  induction n <;> grind [count]

/-- Distinct keys within a set are no more than its members. -/
theorem count_le_of_keys (key : Nat → Nat) (known : ∀ i < m, key i < n)
    (distinct : ∀ i < m, ∀ j < m, key i = key j → i = j) :
    count m (fun i => p (key i)) ≤ count n p := by
  have := sum_le_of_keys (f := fun i => if p (key i) then 1 else 0)
    (g := fun i => if p i then 1 else 0) key known (by grind) (by grind) (by grind)
  rw [sum_ite, sum_ite] at this; omega

/-- A set has no more members than one whose keys reach them all. -/
theorem count_le_of_onto (key : Nat → Nat) (onto : ∀ v < n, p v → ∃ i < m, q i ∧ key i = v) :
    count n p ≤ count m q := by
  induction m generalizing p with
  | zero => rw [count_none (by grind)]; omega
  | succ m ih =>
    by_cases last : q m
    · have := ih (p := fun v => p v && v != key m) (by clear ih; grind)
      have := count_drop (n := n) (k := key m) p
      rw [count, if_pos last]; split at this <;> omega
    · have := ih (p := p) (by clear ih; grind)
      rw [count]; omega

/-- A set that gains no fewer members than it may lose does not shrink. -/
theorem count_trade {lost gained : Nat → Bool} (loses : ∀ i, p i → q i ∨ lost i)
    (gains : ∀ i, gained i → q i ∧ ¬ p i) (fair : count n lost ≤ count n gained) :
    count n p ≤ count n q := by
  suffices count n p + count n gained ≤ count n q + count n lost by omega
  clear fair
  induction n with
  | zero => simp [count]
  | succ n ih => have := loses n; have := gains n; clear loses gains; grind [count]

/-! ## Sums over lists -/

/-- A sum over `List.range` is a sum. -/
theorem sum_range : ((List.range n).map f).sum = sumTo n f := by
  induction n <;> simp_all [sumTo, List.range_succ]

/-- A sum of natural numbers is the same sum of integers. -/
theorem sum_cast (l : List α) (f : α → Nat) :
    ((l.map f).sum : Nat) = (l.map fun x => (f x : Int)).sum := by
  induction l <;> simp_all

/-- A list without repeats is the set of its members. -/
theorem sum_members {l : List Nat} (nodup : l.Nodup) :
    ∑ i < n, (if i ∈ l then f i else 0) = (l.map fun i => if i < n then f i else 0).sum := by
  induction l with
  | nil => simp [sum_const]
  | cons x l ih =>
    rw [List.nodup_cons] at nodup
    rw [List.map_cons, List.sum_cons, ← ih nodup.2, ← sum_at, ← sum_add]
    exact sum_congr (by clear ih; grind)

/-- The same, if all members are in range. -/
theorem sum_list {l : List Nat} (nodup : l.Nodup) (known : ∀ i ∈ l, i < n) :
    (l.map f).sum = ∑ i < n, if i ∈ l then f i else 0 := by
  rw [sum_members nodup]; congr 1; exact List.map_congr_left fun i h => (if_pos (known i h)).symm

/-- A set within a list is that list, filtered. -/
theorem sum_filter {l : List Nat} (nodup : l.Nodup) (known : ∀ i ∈ l, i < n)
    (holds : ∀ i, p i → i ∈ l) : ((l.filter p).map f).sum = ∑ i < n, if p i then f i else 0 := by
  rw [sum_list (n := n) (nodup.filter _) (by grind)]; exact sum_congr (by grind)

/-- Counting in a list without repeats is counting its members. -/
theorem count_list {l : List Nat} (nodup : l.Nodup) (known : ∀ i ∈ l, i < n) :
    l.countP p = count n fun i => p i && i ∈ l := by
  have sum := sum_list (n := n) (f := fun _ => 1) (nodup.filter p) (by grind)
  have length (l : List Nat) : (l.map fun _ => (1 : Int)).sum = l.length := by
    clear sum; induction l <;> grind
  rw [sum_congr (g := fun i => if p i && i ∈ l then 1 else 0) (by grind), sum_ite, length] at sum
  rw [List.countP_eq_length_filter]; omega

/-! ## Sums that the checker computes

They are of natural numbers, which Lean keeps in a machine word up to 2⁶³. Integers leave it at 2³¹.
-/

@[specialize] def addUp (f : Nat → Nat) : (n : Nat) → (start : Nat := 0) → Nat
  | 0, total => total
  | n + 1, total => addUp f n (total + f n)

/-- The loop computes the sum. -/
theorem addUp_eq (f : Nat → Nat) (start) : (addUp f n start : Int) = start + ∑ i < n, f i := by
  induction n generalizing start <;> grind [addUp, sumTo]

@[inline] def Array.sumOf (items : Array α) (f : α → Nat) : Nat := items.foldl (· + f ·) 0

/-- The fold computes the sum. -/
theorem Array.sumOf_eq (items : Array α) (f : α → Nat) :
    items.sumOf f = (items.toList.map f).sum := by
  rw [sumOf, ← Array.foldl_toList, List.sum_eq_foldl, List.foldl_map]
