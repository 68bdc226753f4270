"""`stressmap score`: score a recording or a study folder, and write its windows as CSV."""

import shutil
import sys
import tempfile
from argparse import Namespace
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path

import joblib

from analysis.errors import Refusal
from analysis.signals.advice import advice_on, main_loss
from analysis.signals.steps import Steps
from analysis.stress.catalogue import DEFAULT_DETECTOR, load_detector
from analysis.stress.interface import Detector
from analysis.stress.scoring import score_trips
from hotspots.site.read_flags import read_options
from hotspots.site.terminal import output_file, progress_bar, warn
from ingest.formats.bundles.likeness import Sketch, shared_part
from ingest.formats.core.contents import File, ReadOptions
from ingest.formats.core.spool import Spool
from ingest.formats.folders.pairing import read_together
from ingest.formats.folders.roster import Roster
from ingest.formats.folders.study_folder import is_study_folder, load, stray_files
from ingest.formats.study_tables.windows_csv import header_for, rows_in_pieces

# Less is scored sooner than further processes start.
_PARALLEL_FROM_BYTES = 20 * 2**20


@dataclass
class _Scored:
    """One participant's result. `rows` is a temporary file, so that weeks of them need not fit in memory."""

    rows: Path
    header: bytes = b""
    sketch: Sketch | None = None
    warnings: list[str] = field(default_factory=list)
    trips: int = 0
    windows: int = 0
    usable: int = 0


@dataclass(frozen=True)
class _Scoring:
    """All that a process needs to score any participant. In a `whole_study`, a bad file is skipped."""

    roster: Roster
    tracks: list[File]
    options: ReadOptions
    detector: Detector
    steps: Steps
    whole_study: bool

    def of_everybody(self, folder: Path) -> Iterable[_Scored]:
        """In the roster's order, on all cores."""
        codes = self.roster.codes
        is_large = sum(map(self.roster.bytes_of, codes)) >= _PARALLEL_FROM_BYTES
        parallel = joblib.Parallel(min(joblib.cpu_count(), len(codes)) if is_large else 1, return_as="generator")
        return parallel(joblib.delayed(self.of_one)(code, folder / str(number)) for number, code in enumerate(codes))

    def of_one(self, code: str, rows: Path) -> _Scored:
        files = [*self.roster.files(code), *self.tracks]
        contents, failures = read_together(files, replace(self.options, spool=Spool()))
        del files
        if failures and not self.whole_study and (self.tracks or not contents.recordings):
            raise failures[0]
        scored, losses = _Scored(rows, sketch=Sketch.of(contents) if self.whole_study else None), []
        scored.warnings = [*(f"skipped {failure}" for failure in failures), *contents.warnings]
        with rows.open("wb") as output:
            for trip in score_trips(code, contents.recordings, contents.tracks, self.detector, self.steps):
                output.writelines(rows_in_pieces(trip))
                scored.header, usable = header_for(trip), int(trip.usable.sum())
                scored.trips += 1
                scored.windows += len(trip)
                scored.usable += usable
                if not trip.is_stay:
                    losses.append((len(trip), usable, main_loss(trip.quality)))
        if not self.detector.reads_eeg and any(recording.eeg for recording in contents.recordings):
            scored.warnings.append(f"{self.detector.name} does not read EEG. Name a stress-type detector with --model.")
        elif advice := advice_on(losses):
            scored.warnings.append(advice)
        return scored


def run(arguments: Namespace) -> None:
    scoring = _scoring_for(arguments)
    codes, trips, windows, usable = scoring.roster.codes, 0, 0, 0
    sketches: dict[str, Sketch] = {}
    with (
        output_file(arguments.output) as output,
        tempfile.TemporaryDirectory() as folder,
        progress_bar("Scoring") as progress,
    ):
        for number, (code, scored) in enumerate(zip(codes, scoring.of_everybody(Path(folder)), strict=True), start=1):
            warn(f"{code}: {text}" if scoring.whole_study else text for text in scored.warnings)
            if scored.sketch:
                warn(_copies(code, scored.sketch, sketches))
            output.write(b"" if trips else scored.header)
            with scored.rows.open("rb") as rows:
                shutil.copyfileobj(rows, output)
            scored.rows.unlink()
            trips, windows, usable = trips + scored.trips, windows + scored.windows, usable + scored.usable
            progress(number / len(codes))
        if not trips:
            raise Refusal(f"{arguments.path} holds no recording with EDA or EEG that could be read.")
    print(
        f"{arguments.output}: {windows:,} windows, {usable / windows:.0%} of them usable; trips: {trips:,}.",
        file=sys.stderr,
    )


def _scoring_for(arguments: Namespace) -> _Scoring:
    detector = load_detector(arguments.model or DEFAULT_DETECTOR)
    steps = Steps.switched(dict.fromkeys(arguments.steps_on, True) | dict.fromkeys(arguments.steps_off, False))
    options, path = read_options(arguments), Path(arguments.path)
    is_study = is_study_folder(path) and not arguments.gps
    roster = Roster(path, options, is_study)
    whole_study = is_study or len(roster.codes) > 1
    if is_study and arguments.start:
        raise Refusal("--start is for one recording. In a study folder, put each start in its file's name.")
    if whole_study and arguments.gps:
        raise Refusal(f"--gps is one person's track, but {path} holds {', '.join(roster.codes)}. Give each a folder.")
    strays = stray_files(path) if is_study else []
    warn([*roster.warnings, *(f"{file.name} is in no participant's folder, and was skipped." for file in strays)])
    return _Scoring(roster, [load(arguments.gps)] if arguments.gps else [], options, detector, steps, whole_study)


def _copies(code: str, sketch: Sketch, earlier: dict[str, Sketch]) -> list[str]:
    shared = {other: part for other, theirs in earlier.items() if (part := shared_part(sketch, theirs))}
    earlier[code] = sketch
    return [
        f"{code} has the same {part} as {other}. `hotspots` would count one walk as two people."
        for other, part in shared.items()
    ]
