import Optext.Rules.Search
import Optext.Rules.Tree
import Optext.Setup

/-! The checker, and the theorem. -/

/-- The part of a claim that needs no proof. -/
def Claim.checkAllocation (claim : Claim) (around : Array (Array Nat)) : Check Unit := do
  require (claim.allocation.length = claim.values.length)
    "the allocation and values differ in length"
  require (distinctBelow claim.n claim.allocation) "two objects share a vertex"
  require (claim.quickWorth around claim.allocation = claim.value)
    "the allocation is not worth the claimed value"
  require (claim.value ≤ claim.bound) "the bound is below the allocation's value"

def check (claim : Claim) (proof : Proof) : Check Unit := do
  let around := claim.around
  claim.checkAllocation around
  match proof with
  | .search steps nodes centres cuts =>
    let sets ← reduce claim.n around steps
    checkSearch (← claim.problem sets centres) nodes cuts
  | .tree root =>
    let P ← claim.problem around (List.range claim.n)
    let _ ← root.check Limit.depth (.empty P) (.empty P)

/-- Whatever the proof, a claim that passes is true. -/
theorem check_sound (claim : Claim) (proof : Proof) :
    check claim proof = .ok () → claim.Holds := by
  simp only [check, Claim.checkAllocation, bind_ok, require_ok, decide_eq_true_eq]
  rintro ⟨_, ⟨-, length, -, distinct, -, worth, -⟩, ok⟩
  obtain ⟨nodup, known⟩ := distinctBelow_sound distinct
  refine ⟨⟨length, nodup, known⟩, Instance.quickWorth_eq known ▸ worth,
    fun places valid => Nat.not_lt.1 fun better => ?_⟩
  cases proof <;> simp only [bind_ok] at ok
  · obtain ⟨sets, reduced, P, built, ok⟩ := ok
    obtain ⟨ω, refutes⟩ := Claim.exists_refutation (reduce_sound reduced) built valid better
    exact checkSearch_sound ok refutes
  · obtain ⟨P, built, _, ok, -⟩ := ok
    obtain ⟨ω, refutes⟩ := Claim.exists_refutation .refl built valid better
    exact OrderingTree.check_fails refutes Prefix.empty_starts ok
