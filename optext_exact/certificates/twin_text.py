"""The twin's compiled readers of text. They take only the plain spelling that our writer uses."""

import numpy as np

from optext_exact.arrays import Bytes, Int64s
from optext_exact.jit import inlined, kernel

_MOST_DIGITS = 18
LINK, JOIN, COMPONENT = range(3)
_LINK, _JOIN, _COMPONENT = (
    np.frombuffer(word, np.uint8) for word in (b"link", b"join", b"component")
)
_ESCAPES = np.frombuffer(b'"\\/bfnrt', np.uint8)
_HEX_DIGITS = np.frombuffer(b"0123456789abcdefABCDEF", np.uint8)


class DeclinedError(Exception):
    """The twin cannot judge this proof."""


def decline_unless(condition: object) -> None:
    if not condition:
        raise DeclinedError


def numbers_in(text: bytes, start: int, end: int, separator: bytes) -> Int64s:
    """One or more natural numbers, with a single separator between them."""
    decline_unless(start < end)
    span = np.frombuffer(text, np.uint8)[start:end]
    numbers = np.empty(np.count_nonzero(span == ord(separator)) + 1, np.int64)
    decline_unless(_read_numbers(span, ord(separator), numbers))
    return numbers


@inlined
def _read_number(text: Bytes, at: int) -> tuple[int, int]:
    """The number that starts here, and where it ends. The number is -1 if there is none."""
    first, number = at, 0
    while at < len(text) and at - first < _MOST_DIGITS:
        digit = np.int64(text[np.uint64(at)]) - ord("0")
        if not 0 <= digit <= 9:
            break
        at, number = at + 1, 10 * number + int(digit)
    has_leading_zero = at > first + 1 and text[first] == ord("0")
    if at == first or has_leading_zero:
        return -1, at
    return number, at


@kernel
def _read_numbers(text: Bytes, separator: int, numbers: Int64s) -> bool:
    at = 0
    for i in range(len(numbers)):
        numbers[i], at = _read_number(text, at)
        if numbers[i] < 0 or (at < len(text) and text[at] != separator):
            return False
        at += 1
    return at == len(text) + 1


@inlined
def _is_among(byte: int, choices: Bytes) -> bool:
    found = False
    for choice in choices:
        found |= byte == choice
    return found


@kernel
def count_strings(text: Bytes, at: int) -> tuple[int, int]:
    """How many JSON strings of printable ASCII follow, between commas, and where they end.

    The count is 0 if one is malformed.
    """
    count = 0
    while at < len(text) and text[at] == ord('"'):
        at += 1
        while at + 6 < len(text) and text[at] != ord('"'):
            if not ord(" ") <= text[at] <= ord("~"):
                break
            if text[at] != ord("\\"):
                at += 1
            elif _is_among(text[at + 1], _ESCAPES):
                at += 2
            else:
                is_unit = text[at + 1] == ord("u")
                for digit in text[at + 2 : at + 6]:
                    is_unit &= _is_among(digit, _HEX_DIGITS)
                if not is_unit:
                    break
                at += 6
        if at + 6 >= len(text) or text[at] != ord('"'):  # more fields always follow a string
            break
        count += 1
        if text[at + 1] != ord(",") or text[at + 2] != ord('"'):
            return count, at + 1
        at += 2
    return 0, at


@inlined
def _starts_with(text: Bytes, at: int, word: Bytes) -> bool:
    matches = at + len(word) < len(text)
    for i in range(len(word)):
        matches = matches and text[at + i] == word[i]
    return matches


@kernel
def read_group_lines(text: Bytes, at: int, words: Int64s, starts: Int64s, numbers: Int64s) -> int:
    """Line i is `words[i]` and `numbers[starts[i] : starts[i + 1]]`.

    Returns where the lines end; -1 if one is malformed, and -2 if `numbers` is too short.
    """
    count = 0
    for line in range(len(words)):
        if _starts_with(text, at, _LINK):
            words[line], at = LINK, at + len(_LINK)
        elif _starts_with(text, at, _JOIN):
            words[line], at = JOIN, at + len(_JOIN)
        elif _starts_with(text, at, _COMPONENT):
            words[line], at = COMPONENT, at + len(_COMPONENT)
        else:
            return -1
        while at < len(text) and text[at] == ord(" "):
            if count == len(numbers):
                return -2
            numbers[count], at = _read_number(text, at + 1)
            if numbers[count] < 0:
                return -1
            count += 1
        if at == len(text) or text[at] != ord("\n"):
            return -1
        at, starts[line + 1] = at + 1, count
    return at
