import Lean.Compiler.ImplementedByAttr
import Lean.Elab.Command
import Lean.Util.CollectAxioms
import Optext.Main

/-!
Fails the build unless the theorem rests on Lean's three axioms alone, and the program runs the
definitions that it speaks of. `sorry` and `native_decide` both show up as axioms. A proof that
skipped the kernel does not, so `make formal` then replays all of `Optext` with `leanchecker`.
-/

open Lean

/-- What would let compiled code differ from the definition of this name. -/
def escapes (env : Environment) (info : ConstantInfo) : List String :=
  let name := info.name
  -- Lean compiles a recursive definition from a copy of it, which it marks as partial.
  let isCopy := (Compiler.isUnsafeRecName? name).any fun original =>
    env.getModuleIdxFor? original == env.getModuleIdxFor? name
      && (declRangeExt.find? env name).isNone
  [ (info.isUnsafe, "unsafe"),
    (info.isPartial && !isCopy || info matches .opaqueInfo _, "partial or opaque"),
    ((Compiler.getImplementedBy? env name).isSome, "implemented_by"),
    (isExtern env name || (getExportNameFor? env name).isSome, "extern or export"),
    (hasInitAttr env name || isIOUnitInitFn env name, "init") ].filterMap fun (found, word) =>
    if found then word else none

run_cmd do
  let env ← getEnv
  let mut audited := #[]
  for module in env.header.moduleNames, data in env.header.moduleData do
    if [`Init, `Std, `Lean].contains module.getRoot then continue
    unless module.getRoot = `Optext do
      logError m!"audit: {module} is outside Optext, so its proofs are not replayed"
    for info in data.constants do
      audited := audited.push info.name
      for word in escapes env info do
        logError m!"audit: {info.name} is {word}"
      for used in ← collectAxioms info.name do
        unless [``propext, ``Classical.choice, ``Quot.sound].contains used do
          logError m!"audit: {info.name} uses the axiom {used}"
  unless [``check_sound, ``checkFile_sound, ``main].all audited.contains do
    logError "audit: the theorem or the program was not audited"

example : ∀ file header, checkFile file = .ok header → header.toClaim.Holds := @checkFile_sound
