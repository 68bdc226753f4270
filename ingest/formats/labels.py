"""`labels.csv`: the spans in which participants were calm or stressed."""

import numpy as np

from analysis.stress.labels import Label
from ingest.formats.base import File, ReadOptions
from ingest.formats.table import read_table
from ingest.formats.times import read_times

ALIASES = {name: (name,) for name in ("participant", "start", "end", "label", "context", "activity")}


def read_labels(file: File, options: ReadOptions) -> list[Label]:
    table = read_table(file, ALIASES, ["participant", "start", "end", "label"], codes=["participant"])
    start, end = (read_times(table[name], options).unix_s for name in ("start", "end"))
    for name in ("participant", "label"):
        table[name].refuse_any(table[name].texts() == "", "must be filled in.")
    table["start"].refuse_any(np.isnan(start), "must be filled in.")
    table["end"].refuse_any(~(end > start), "is not after the start.")
    kind, context, activity = (
        table[name].texts().str.lower().tolist() if name in table else [""] * len(start)
        for name in ("label", "context", "activity")
    )
    rows = zip(table["participant"].texts(), start.tolist(), end.tolist(), kind, context, activity, strict=True)
    return [Label(*row) for row in rows]
