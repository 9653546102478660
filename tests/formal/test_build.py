"""`make formal`, its audit, and the manual's copy of what is proved."""

import os
import re
import shutil
import subprocess

import pytest

from tests.support import ROOT

pytestmark = pytest.mark.slow

ESCAPES = {
    "theorem gap : 1 = 2 := sorry": "gap uses the axiom sorryAx",
    "axiom granted : False": "granted uses the axiom granted",
    "theorem computed : 2 ^ 10 = 1024 := by native_decide": "computed uses the axiom",
    "unsafe def reckless : Nat := 1": "reckless is unsafe",
    "def other := 2\n@[implemented_by other] def swapped := 1": "swapped is implemented_by",
    '@[extern "abs"] def foreign (x : UInt32) := x': "foreign is extern",
    "partial def endless (n : Nat) : Nat := endless (n + 1)": "endless is partial",
}


def make_formal(folder, *settings, **options):
    command = [shutil.which("make"), "--silent", "formal", *settings]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, **options)


@pytest.fixture
def _lake():
    if not shutil.which("lake") and not os.environ.get("OPTEXT_NEEDS_LEAN"):
        pytest.skip("lake is not on the path")


@pytest.mark.usefixtures("_lake")
def test_the_audit_fails_the_build_on_each_way_around_the_proof(program, tmp_path):
    shutil.copy(ROOT / "Makefile", tmp_path)
    shutil.copytree(ROOT / "formal", tmp_path / "formal", ignore=shutil.ignore_patterns("bin"))
    with (tmp_path / "formal/Optext/Main.lean").open("a", encoding="utf-8") as source:
        source.write("\n".join(ESCAPES))
    done = make_formal(tmp_path)
    assert done.returncode
    assert [said for said in ESCAPES.values() if said not in done.stdout + done.stderr] == []
    assert not (tmp_path / program.relative_to(ROOT)).exists()


SMALL_CHECKER = """
structure Claim where value : Nat
def Claim.Holds (claim : Claim) := claim.value = 2
structure Header extends Claim
def checkFile (_ : Nat) : Except Unit Header := .ok { value := %d }
set_option debug.skipKernelTC true in
theorem check_sound : %d = 2 := by decide +kernel
theorem checkFile_sound (file header) : checkFile file = .ok header → header.Holds := by
  rintro ⟨⟩; exact check_sound
def main : IO Unit := pure ()
"""


@pytest.mark.usefixtures("_lake")
def test_the_build_replays_a_proof_that_skipped_the_kernel(tmp_path):
    """Such a proof uses no axiom, so the audit passes it. The real build runs on a small checker,
    as the real one takes long to replay."""
    shutil.copy(ROOT / "Makefile", tmp_path)
    sources = shutil.ignore_patterns(".lake", "Optext")
    shutil.copytree(ROOT / "formal", tmp_path / "formal", ignore=sources)
    (tmp_path / "formal/Optext").mkdir()
    main = tmp_path / "formal/Optext/Main.lean"
    program = tmp_path / "formal/.lake/build/bin/optext-check"

    main.write_text(SMALL_CHECKER % (1, 1), encoding="utf-8")
    done = make_formal(tmp_path)
    assert done.returncode
    assert "while replaying declaration 'check_sound" in done.stdout + done.stderr
    assert not program.exists()

    main.write_text(SMALL_CHECKER % (2, 2), encoding="utf-8")
    assert make_formal(tmp_path).returncode == 0
    assert program.exists()


@pytest.mark.skipif(not shutil.which("make"), reason="make is absent")
def test_without_lake_or_micromamba_one_line_says_how_to_get_lean(tmp_path):
    (tmp_path / "sed").symlink_to(shutil.which("sed"))
    done = make_formal(ROOT, env={"PATH": str(tmp_path), "HOME": str(tmp_path)})
    assert done.returncode
    assert "get Lean at" in done.stderr.splitlines()[0]


def test_the_manual_quotes_the_specification_and_the_theorem():
    page = (ROOT / "docs/formal.md").read_text(encoding="utf-8")
    specification, theorem = re.findall(r"```lean4\n(.*?)```", page, re.S)
    assert (ROOT / "formal/Optext/Spec.lean").read_text(encoding="utf-8").endswith(specification)
    assert theorem.rstrip() in (ROOT / "formal/Optext/Check.lean").read_text(encoding="utf-8")
