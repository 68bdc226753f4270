"""Load a study folder as labelled wearings: clean signals, each with the labels that fall in it."""

from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

from analysis.arrays import Progress, no_progress
from analysis.stress.training_data.labels import LabelledWearing
from analysis.stress.training_data.wearings import cleaned_wearings
from ingest.formats.core.contents import ReadOptions
from ingest.formats.core.file_warnings import FileWarning
from ingest.formats.folders.pairing import read_together
from ingest.formats.folders.roster import Roster
from ingest.formats.folders.study_folder import load
from ingest.formats.study_tables.labels import read_labels


def labelled_wearings(
    folder: Path, options: ReadOptions, warn: Callable[[Iterable[str]], object] = list, progress: Progress = no_progress
) -> Iterator[LabelledWearing]:
    """Yield the wearings of every participant. They have labels only if the folder has a `labels.csv`."""
    roster = Roster(folder, options)
    table = next((path for path in sorted(folder.iterdir()) if path.stem.lower() == "labels" and path.is_file()), None)
    labels, warnings = read_labels(load(table), options) if table else ([], [])
    strangers = sorted({label.participant for label in labels} - set(roster.codes))
    warn([*roster.warnings, *warnings, *(FileWarning.LABELS_WITHOUT_FOLDER(participant=code) for code in strangers)])
    for number, code in enumerate(roster.codes, start=1):
        contents, failures = read_together(list(roster.files(code)), options)
        warn(f"{code}: skipped {failure}" for failure in failures)
        yield from cleaned_wearings(code, contents.recordings, labels)
        progress(number / len(roster.codes))
