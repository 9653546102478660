"""The kernel cache, seen from fresh processes."""

import json
import subprocess
import sys

SCRIPT = """
import json, sys
import numpy as np
from optext_exact.jit import kernel, on_compile, popcount

@kernel
def bits_below(count):
    total = 0
    for number in range(count):
        total += popcount(np.uint64(number))
    return total

announced = []
with on_compile(lambda: announced.append(True)):
    print(json.dumps([int(bits_below(16)), len(announced), "scipy.linalg" in sys.modules]))
"""


def test_only_the_first_run_compiles_and_later_ones_load_no_compiler(tmp_path):
    script = tmp_path / "count_bits.py"
    script.write_text(SCRIPT)
    first, second = (json.loads(subprocess.check_output([sys.executable, script])) for _ in "12")
    assert first[:2] == [32, 1]
    assert second == [32, 0, False]
