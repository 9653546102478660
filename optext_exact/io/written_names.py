"""An instance's labels and objects' names, as a file may spell them."""

import re
import unicodedata
from collections.abc import Hashable, Sequence

from optext_exact.io.spreadsheet import cell_text, escaped


class WrittenNames:
    """A file may hold a name as it is, as its text, or as a spreadsheet's text cell."""

    def __init__(self, names: Sequence[Hashable]) -> None:
        self._known: dict[Hashable, Hashable] = {str(name).strip(): name for name in names}
        in_csv = {escaped(str(name)).strip(): name for name in names}
        self.distinct_as_text = len(self._known) == len(in_csv) == len(names)
        self._known.update(in_csv.items())
        self._known.update({name: name for name in names})
        # One accent has two codes, and a Mac may write the other one.
        for name in names:
            if isinstance(name, str) and not name.isascii():
                self._known.setdefault(unicodedata.normalize("NFC", name.strip()), name)

    def find(self, written: Hashable) -> Hashable | None:
        if written in self._known:
            return self._known[written]
        text = str(written)
        # pandas writes 1.0 for 1 in a column that has an empty cell.
        whole = re.sub(r"^(\d+)\.0$", r"\1", text)
        keys = (text, cell_text(text).strip(), whole, unicodedata.normalize("NFC", text))
        return next((self._known[key] for key in keys if key in self._known), None)

    def unescaped(self, cell: str) -> str:
        """Without a spreadsheet's apostrophe, unless that can only be the name's own."""
        text = cell_text(cell)
        return text if text.strip() in self._known else cell

    def in_cell(self, cell: str) -> Hashable | None:
        return self.find(self.unescaped(cell))
