"""JSON from a user's file, with a limit on nesting and errors that name the line."""

import re
from typing import Any

import numpy as np
from simplejson import JSONDecodeError

from optext_exact import exact_json
from optext_exact.errors import InputError
from optext_exact.io.limits import check_nesting
from optext_exact.io.text import Text


def is_json(text: Text) -> bool:
    return re.match(r'\s*(\{\s*["}]|\{\s*$|\[\s*[-\d"\[\]{])', text.content) is not None


def parse_json(text: Text) -> Any:
    unquoted = re.sub(r'(?s)"(?:[^"\\]++|\\.)*+"?', "", text.content)
    marks = np.frombuffer(unquoted.encode(errors="replace"), dtype=np.uint8)
    brackets = marks[np.isin(marks, list(b"[]{}"))]
    check_nesting(np.where(np.isin(brackets, list(b"[{")), 1, -1).cumsum().max(initial=0))
    try:
        return exact_json.loads(text.content)
    except JSONDecodeError as error:
        text.line = error.lineno
        if error.pos >= len(text.content.rstrip()) or "Unterminated" in error.msg:
            raise InputError("the file is cut short: its JSON does not end") from None
        raise InputError(f"not valid JSON: {str(error).partition(': line')[0]}") from None
    except (ValueError, ArithmeticError):
        raise InputError("a number has too many digits") from None
