"""A linear model as the bytes of a file, in the format that the file's ending names."""

from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory

from optext_exact.errors import InputError
from optext_exact.models.linear import LinearModel

_MILP_ENDINGS = ".lp", ".mps"
_NO_TEXT_ENDINGS = ".bin", ".gz", ".bz2", ".xz", ".zip"


def check_ending(solver: str, ending: str) -> None:
    """CP-SAT's text may go under any ending that does not promise another format."""
    is_milp = solver.startswith("milp")
    if is_milp != (ending in _MILP_ENDINGS) or ending in _NO_TEXT_ENDINGS:
        wanted = ".lp or .mps" if is_milp else ".txt or .pbtxt, or .pb for the binary form"
        raise InputError(f"the model of {solver} needs a file that ends in {wanted}")


def model_file(model: LinearModel, ending: str, comments: list[str]) -> bytes:
    """The comments come first. The binary form has none, and takes them as the model's name."""
    if ending in _MILP_ENDINGS:
        mark = "\\ " if ending == ".lp" else "* "
        return _commented(mark, comments) + _pulp_file(model, ending)

    from optext_exact.solvers.engines.cpsat import to_cpsat

    program, _ = to_cpsat(model)
    if ending != ".pb":
        return _commented("# ", comments) + str(program.proto).encode()

    from google.protobuf import text_format  # type: ignore[import-untyped]
    from ortools.sat.cp_model_pb2 import CpModelProto

    program.name = "; ".join(comments)
    return bytes(text_format.Parse(str(program.proto), CpModelProto()).SerializeToString())


def _commented(mark: str, comments: list[str]) -> bytes:
    return "".join(f"{mark}{line}\n" for line in comments).encode()


def _pulp_file(model: LinearModel, ending: str) -> bytes:
    """PuLP writes only to a file with a name, so the text passes through a temporary one."""
    from pulp import PulpError

    from optext_exact.solvers.engines.milp import to_pulp

    problem, _ = to_pulp(model)
    write: Callable[[str], object] = problem.writeLP if ending == ".lp" else problem.writeMPS
    try:
        with TemporaryDirectory() as folder:
            scratch = Path(folder, "model")
            write(str(scratch))
            text = scratch.read_text()
    except (OSError, PulpError) as error:  # PuLP 3, 4
        raise _no_room(getattr(error, "strerror", None) or str(error)) from None
    if not text.rstrip().endswith("End" if ending == ".lp" else "ENDATA"):
        raise _no_room("the file was cut short")
    return text.encode()


def _no_room(cause: str) -> InputError:
    return InputError(
        f"cannot write the model to the temporary folder: {cause}; "
        "make room there, or set TMPDIR to another"
    )
