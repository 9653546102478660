import Optext.Rules.Profits

/-!
The group lemma: tables of what some centres earn, for each set of bundles that they may win.

A table is a decision tree over its bundles, in ascending order. That order makes a join exact, and
no proof needs it.
-/

open Problem

inductive Table
  | entry (profit : Nat)
  | bundle (name : Nat) (won lost : Table)

namespace Table

/-- The entry at which every bundle is won. -/
def full : @& Table → Nat
  | entry profit => profit
  | bundle _ won _ => won.full

/-- Each entry is at least `earned`, unless it loses a bundle that its centres win. -/
def Bounds (wins : Nat → Prop) (earned : Int) : Table → Prop
  | entry profit => earned ≤ profit
  | bundle name won lost => won.Bounds wins earned ∧ (¬ wins name → lost.Bounds wins earned)

/-- The entry that loses nothing is always a bound. -/
theorem Bounds.le_full {table : Table} (h : table.Bounds wins earned) : earned ≤ table.full := by
  induction table with
  | entry => exact h
  | bundle _ _ _ ih => exact ih h.1

def larger : Table → Table → Table
  | bundle a won lost, bundle b won' lost' =>
    if a = b then bundle a (won.larger won') (lost.larger lost') else entry (max won.full won'.full)
  | x, y => entry (max x.full y.full)

/-- The entrywise maximum is a bound if either table is. -/
theorem larger_bounds {x y : Table} (h : x.Bounds wins earned ∨ y.Bounds wins earned) :
    (x.larger y).Bounds wins earned := by
  have := h.imp Bounds.le_full Bounds.le_full
  fun_induction larger x y with
  | case1 _ _ _ _ _ won lost =>
    have both {x y : Table} (h : x.Bounds wins earned ∨ y.Bounds wins earned) :=
      h.imp Bounds.le_full Bounds.le_full
    exact ⟨won (h.imp (·.1) (·.1)) this, fun no =>
      have h := h.imp (·.2 no) (·.2 no); lost h (both h)⟩
  | case2 => simp only [Bounds, full] at this ⊢; omega
  | case3 => simp only [Bounds]; omega

/-- A table that remembers the bundle only if it is kept. -/
@[macro_inline] def keeping (kept : List Nat) (name : Nat) (won lost : Table) : Table :=
  if kept.contains name then bundle name won lost else won

/-- To forget a bundle is to win it. -/
theorem keeping_bounds {won lost : Table} (h : (bundle name won lost).Bounds wins earned) :
    (keeping kept name won lost).Bounds wins earned := by
  unfold keeping; split; exact h; exact h.1

/-- A bundle that both tables have goes to whichever makes more of it. -/
def join (kept : @& List Nat) : @& Table → @& Table → Table
  | entry p, entry q => entry (p + q)
  | bundle a won lost, y@(entry _) => keeping kept a (join kept won y) (join kept lost y)
  | x@(entry _), bundle b won lost => keeping kept b (join kept x won) (join kept x lost)
  | x@(bundle a won lost), y@(bundle b won' lost') =>
    if a < b then keeping kept a (join kept won y) (join kept lost y)
    else if b < a then keeping kept b (join kept x won') (join kept x lost')
    else keeping kept a ((join kept won lost').larger (join kept lost won')) (join kept lost lost')
termination_by x y => sizeOf x + sizeOf y
decreasing_by all_goals subst_vars; simp; omega

/-- If no bundle is won on both sides, the join bounds the sum. -/
theorem join_bounds {x y : Table} (apart : ∀ name, ¬ (wins name ∧ wins' name))
    (either : ∀ name, wins name ∨ wins' name → both name)
    (hx : x.Bounds wins e) (hy : y.Bounds wins' e') : (join kept x y).Bounds both (e + e') := by
  have left {name} (no : ¬ both name) := mt (either name ∘ .inl) no
  have right {name} (no : ¬ both name) := mt (either name ∘ .inr) no
  fun_induction join kept x y with
  | case1 => simp only [Bounds] at *; omega
  | case2 _ _ _ _ won lost | case4 _ _ _ _ _ _ _ won lost =>
    exact keeping_bounds ⟨won hx.1 hy, fun no => lost (hx.2 (left no)) hy⟩
  | case3 _ _ _ _ won lost | case5 _ _ _ _ _ _ _ _ won lost =>
    exact keeping_bounds ⟨won hx hy.1, fun no => lost hx (hy.2 (right no))⟩
  | case6 a _ _ b _ _ _ _ first second neither =>
    obtain rfl : a = b := by omega
    refine keeping_bounds ⟨larger_bounds ?_, fun no => neither (hx.2 (left no)) (hy.2 (right no))⟩
    by_cases h : wins a
    · exact .inl (first hx.1 (hy.2 fun h' => apart a ⟨h, h'⟩))
    · exact .inr (second (hx.2 h) hy.1)

/-- One centre's table. It may take `vertices`, but none of a bundle that it loses. -/
def link (profit : List Nat → Nat) (vertices : List Nat) : List (Nat × Array Nat) → Table
  | [] => entry (profit vertices)
  | (name, members) :: bundles =>
    bundle name (link profit vertices bundles)
      (link profit (vertices.filter (!members.has ·)) bundles)

end Table

namespace Group

/-- Each centre with its bundles. -/
def links : Group → (rest : List (Nat × List Nat) := []) → List (Nat × List Nat)
  | link centre bundles, rest => (centre, bundles) :: rest
  | join _ first second, rest => first.links (second.links rest)

def centres (group : Group) : List Nat := group.links.map (·.1)

/-- A join has the centres of both halves. -/
theorem centres_join : (join kept first second).centres = first.centres ++ second.centres := by
  have (group : Group) : ∀ rest, group.links rest = group.links ++ rest := by
    induction group with
    | link => simp [links]
    | join _ _ _ a b => intro rest; rw [links, links, a, b, a (links _ _), List.append_assoc]
  rw [centres, links, this first, List.map_append]; rfl

/-- `members` gives each bundle's vertices. One that a centre does not cover whole bars nothing. -/
def table (sets : Nat → Array Nat) (profit : Nat → List Nat → Nat) (members : Nat → Array Nat) :
    Group → Table
  | link u bundles => .link (profit u) (sets u).toList <| bundles.map fun name =>
    let vertices := members name
    (name, if vertices.all (sets u).has then vertices else #[])
  | join kept first second =>
    .join kept (first.table sets profit members) (second.table sets profit members)

end Group

variable {P : Problem}

/-- One of these centres covers the whole bundle, and has a vertex of it in its star. -/
def Problem.Wins (P : Problem) (ω : Nat → Nat) (centres : List Nat) (bundle : Array Nat) : Prop :=
  ∃ t, ω t ∈ centres ∧ (∀ w ∈ bundle, P.covers (ω t) w) ∧ ∃ w ∈ bundle, P.inStar ω t w

/-- A centre's star avoids the bundles that it does not win, so its table is a bound. -/
theorem link_bounds (profits : Profits P ω k earned sets profit) {vertices : List Nat}
    {bundles : List (Nat × Array Nat)} (sub : vertices.Sublist (P.star u).toList)
    (holds : ∀ t, ∀ w ∈ sets u, ω t = u → P.inStar ω t w → w ∈ vertices)
    (barred : ∀ b ∈ bundles, ∀ t, ∀ w ∈ b.2, ω t = u → P.inStar ω t w → wins b.1) :
    (Table.link (profit u) vertices bundles).Bounds wins (P.earnedBy ω k earned [u]) := by
  induction bundles generalizing vertices with
  | nil =>
    simp only [Table.link, Table.Bounds, earnedBy, List.mem_singleton]
    refine sum_le_of_unique (by omega) (fun j hj => ?_) fun i _ j _ a b => ?_
    · split
      · subst u; exact profits.le j hj _ sub fun w h => holds _ w h rfl
      · omega
    · split at a <;> split at b <;> first | omega | exact profits.once a b (by omega)
  | cons b bundles ih =>
    rw [List.forall_mem_cons] at barred
    refine ⟨ih sub holds barred.2, fun no =>
      ih (List.filter_sublist.trans sub) (fun t w own e star => ?_) barred.2⟩
    simpa [holds t w own e star] using fun has => no (barred.1 t w (has_sound has) e star)

/-- **The group lemma.** A table bounds what its centres earn, at the bundles that they win. -/
theorem group_lemma (profits : Profits P ω k earned sets profit) (members) (group : Group)
    (nodup : group.centres.Nodup) :
    (group.table sets profit members).Bounds (fun name => P.Wins ω group.centres (members name))
      (P.earnedBy ω k earned group.centres) := by
  induction group with
  | link u bundles =>
    refine link_bounds profits (profits.within u) (fun _ _ own _ _ => own.val) ?_
    simp only [List.forall_mem_map]
    intro name _ t w member e star
    split at member
    · rename_i whole
      exact ⟨t, List.mem_singleton.2 e, fun x h => e ▸ covers_iff.2
        ⟨(profits.within u).subset (has_sound (Array.all_eq_true'.1 whole x h)).val⟩,
        w, member, star⟩
    · simp at member
  | join kept first second a b =>
    rw [Group.centres_join] at nodup ⊢
    rw [earnedBy_append nodup]
    obtain ⟨left, right, disjoint⟩ := List.nodup_append.1 nodup
    refine Table.join_bounds ?_ ?_ (a left) (b right)
    · rintro name ⟨⟨i, hi, whole, v, hv, a⟩, j, hj, whole', w, hw, b⟩
      exact disjoint _ hi _ hj (congrArg ω (same_star a b (whole' v hv) (whole w hw)))
    · rintro name (⟨t, member, h⟩ | ⟨t, member, h⟩) <;> exact ⟨t, by simp [member], h⟩
