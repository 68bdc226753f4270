"""A column of cells, read as text or as numbers. Every refusal names the file and the line."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from analysis.arrays import Bools, Floats
from ingest.formats.faults import BadFile

BLANKS = ["", "na", "n/a", "#n/a", "nan", "null", "none", "-", "--", "–"]
UNIT = r"\s*(?:[µμu]S|°\s?C|°|bpm|km/h|m/s|m|g|deg)$"
NUMBER = r"[+-]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][+-]?\d+)?"


@dataclass(frozen=True)
class Column:
    """`cells` is indexed by line number, or by 0 where the format has no lines."""

    file_name: str
    title: str
    cells: pd.Series

    @property
    def is_numeric(self) -> bool:
        return self.cells.dtype.kind in "iuf"

    def with_cells(self, cells: pd.Series) -> "Column":
        return Column(self.file_name, self.title, cells)

    def refuse_any(self, bad: Bools | pd.Series, cause: str, code: str = "unreadable") -> None:
        """Refuse the file at the first bad cell, if there is one."""
        rows = np.flatnonzero(np.asarray(bad))
        if len(rows):
            cell, line = self.cells.iloc[rows[0]], int(self.cells.index[rows[0]])
            shown = "an empty cell" if pd.isna(cell) else f"“{str(cell).strip()[:60]}”"
            raise BadFile(self.file_name, f"{shown} under {self.title} {cause}", line, code)

    def texts(self) -> pd.Series:
        """Trimmed text; an empty cell is an empty string."""
        codes, distinct = pd.factorize(self.cells)
        trimmed = np.array([*(str(cell).strip().removeprefix("'") for cell in distinct.tolist()), ""], dtype=object)
        return pd.Series(trimmed[codes], index=self.cells.index, dtype=object)

    def words(self) -> pd.Series:
        """Text for comparing: lower case, plain letters, single spaces, no closing punctuation."""
        return self.texts().str.normalize("NFKC").str.lower().str.replace(r"[\s_]+", " ", regex=True).str.strip(" .!")

    def numbers(self) -> Floats:
        """Floats, with NaN for blanks. Decimal commas and units are understood."""
        values = self.cells.to_numpy(dtype=float) if self.is_numeric else self._parsed_numbers()
        self.refuse_any(np.isinf(values), "is not a finite number.")
        return values

    def _parsed_numbers(self) -> Floats:
        text = self.texts().str.replace("−", "-").str.replace(UNIT, "", regex=True)
        blank = text.str.lower().isin(BLANKS)
        self.refuse_any(
            text.str.fullmatch(r"[+-]?\d{1,3}(?:[., \u00a0\u202f']\d{3}){2,}"),
            "is not a number. A spreadsheet has probably added thousands separators, which cannot "
            "be undone: use the original file.",
        )
        self.refuse_any(~(blank | text.str.fullmatch(NUMBER)), "is not a number.")
        comma, point = text.str.contains(",", regex=False), text.str.contains(".", regex=False)
        if comma.any() and point.any():
            odd_ones = comma if comma.sum() <= point.sum() else point
            self.refuse_any(odd_ones, "uses another decimal mark than the rest of its column.")
        return np.array(text.str.replace(",", ".").mask(blank, "nan"), dtype=float)
