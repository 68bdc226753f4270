"""A column of cells, read as text or as numbers. Every refusal names the file and the line."""

import contextlib
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
import pandas as pd

from analysis.arrays import Bools, Floats
from analysis.messages import say, unfilled
from ingest.formats.core.faults import BadFile
from ingest.formats.core.file_warnings import FileWarning

BLANKS = ["", "na", "n/a", "#n/a", "nan", "null", "none", "-", "--", "–", "\\n"]
UNIT = r"\s*(?:[µμunm]?S|[kKM]?(?:[ΩΩ]|[Oo]hms?)|°\s?[CF]|°|bpm|km/h|m/s(?:²|\^?2)?|mg|m|g|deg)$"
NUMBER = r"[+-]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE][+-]?\d+)?"
# Most columns have only these characters, and skip the checks of each cell.
_PLAIN = re.compile(r"[-0-9.]*")
_Read = TypeVar("_Read")


@dataclass(frozen=True)
class Column:
    """A table's column. `cells` is indexed by line number, or by 0, -1, -2 ... if the format has no lines.

    `owners` are the table's columns that say whose each row is.
    """

    file_name: str
    title: str
    cells: pd.Series
    owners: tuple[pd.Series, ...] = ()

    @property
    def is_numeric(self) -> bool:
        return self.cells.dtype.kind in "iuf"

    def with_cells(self, cells: pd.Series) -> "Column":
        return Column(self.file_name, self.title, cells, self.owners)

    def refuse_any(
        self, bad: Bools | pd.Series, cause: str, code: str = "unreadable", alone: bool = False, **values: object
    ) -> None:
        """Raise `BadFile` for the first bad cell, if any.

        `cause` is a template with `{cell}`, `{title}` and the `values`, or else the words that follow those two.

        With `alone`, the error lists the bad rows, so that `sound_part` can skip them and read the rest.
        """
        rows = np.flatnonzero(np.asarray(bad))
        if len(rows):
            cell, line = self.cells.iloc[rows[0]], int(self.cells.index[rows[0]])
            shown = say("an empty cell") if pd.isna(cell) else say("“{value}”", value=str(cell).strip()[:60])
            if "{cell}" not in cause:
                cause = "{cell} under {title} " + cause.replace("{", "{{").replace("}", "}}")
            failure = BadFile(self.file_name, say(cause, cell=shown, title=self.title, **values), line, code)
            failure.rows = self.cells.index[rows].tolist() if alone else ()
            raise failure

    def texts(self) -> pd.Series:
        """Trimmed text; an empty cell is an empty string."""
        with contextlib.suppress(TypeError):  # A cell is empty or a number.
            # Most columns have nothing to trim, which is far quicker to tell for all cells at once.
            if (whole := "".join(self.cells.tolist())).isprintable() and " " not in whole and "'" not in whole:
                return self.cells.astype(object)
        codes, distinct = pd.factorize(self.cells)
        trimmed = np.array([str(cell).strip().removeprefix("'") for cell in [*distinct.tolist(), ""]], dtype=object)
        return pd.Series(trimmed[codes], index=self.cells.index, dtype=object)

    def filled_down(self) -> pd.Series:
        """Codes as text. An empty cell repeats the code above it."""
        codes = self.texts()
        return codes.mask(codes == "").ffill().bfill().fillna("") if (codes != "").any() else codes

    def words(self) -> pd.Series:
        """Text for comparing: lower case, plain letters, single spaces, no closing punctuation."""
        return self.texts().str.normalize("NFKC").str.lower().str.replace(r"[\s_]+", " ", regex=True).str.strip(" .!")

    def numbers(self) -> Floats:
        """Floats, with NaN for blanks. Decimal commas and units are understood."""
        values = self.cells.to_numpy(dtype=float) if self.is_numeric else self._parsed_numbers()
        self.refuse_any(np.isinf(values), unfilled("{cell} under {title} is not a finite number."), alone=True)
        return values

    def _parsed_numbers(self) -> Floats:
        if _PLAIN.fullmatch("".join(text := self.texts())):
            with contextlib.suppress(ValueError):
                return np.array(text.mask(text == "", "nan"), dtype=float)
        text = text.str.replace("−", "-").str.replace(UNIT, "", regex=True)
        blank = text.str.lower().isin(BLANKS)
        self.refuse_any(
            text.str.fullmatch(r"[+-]?\d{1,3}(?:[., \u00a0\u202f']\d{3}){2,}"),
            unfilled(
                "{cell} under {title} is not a number. A spreadsheet has probably added thousands separators, which "
                "cannot be undone: use the original file."
            ),
        )
        self.refuse_any(
            ~(blank | text.str.fullmatch(NUMBER)), unfilled("{cell} under {title} is not a number."), alone=True
        )
        comma, point = text.str.contains(",", regex=False), text.str.contains(".", regex=False)
        if comma.any() and point.any():
            odd_ones = comma if comma.sum() <= point.sum() else point
            self.refuse_any(
                odd_ones, unfilled("{cell} under {title} uses another decimal mark than the rest of its column.")
            )
        return np.array(text.str.replace(",", ".").mask(blank, "nan"), dtype=float)


def sound_part(column: Column, read: Callable[[Column], _Read], warnings: list[str]) -> _Read:
    """Call `read` with bad cells blanked, and warn. If half or more are bad, raise the first error."""
    first, lost, filled = None, 0, column.cells.notna().sum()
    while True:
        try:
            found = read(column)
        except BadFile as failure:
            first, lost = first or failure, lost + len(failure.rows)
            if not failure.rows:
                raise
            if 2 * lost >= filled:
                raise first from None
            column = column.with_cells(column.cells.mask(column.cells.index.isin(failure.rows)))
        else:
            if first:
                warnings.append(FileWarning.BAD_CELLS(failure=first.message, count=lost))
            return found
