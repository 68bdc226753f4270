"""A study folder's clean signals, each with the labels that fall in it."""

from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

from analysis.arrays import Progress, no_progress
from analysis.signals.cleaning import clean
from analysis.stress.labels import LabelledWearing, labels_within
from analysis.stress.scoring import wearings
from ingest.formats.base import ReadOptions
from ingest.formats.folder import load
from ingest.formats.labels import read_labels
from ingest.formats.pairing import read_together
from ingest.formats.roster import Roster


def labelled_wearings(
    folder: Path, options: ReadOptions, warn: Callable[[Iterable[str]], object] = list, progress: Progress = no_progress
) -> Iterator[LabelledWearing]:
    """Without a `labels.csv`, no wearing has labels."""
    roster = Roster(folder, options)
    table = next((path for path in sorted(folder.iterdir()) if path.stem.lower() == "labels" and path.is_file()), None)
    labels, warnings = read_labels(load(table), options) if table else ([], [])
    strangers = sorted({label.participant for label in labels} - set(roster.codes))
    warn([*roster.warnings, *warnings, *(f"{code} has labels, but no folder." for code in strangers)])
    for number, code in enumerate(roster.codes, start=1):
        contents, failures = read_together(list(roster.files(code)), options)
        warn(f"{code}: skipped {failure}" for failure in failures)
        for wearing in wearings(contents.recordings):
            signals = clean(wearing)
            yield LabelledWearing(code, signals, labels_within(code, signals, labels))
        progress(number / len(roster.codes))
