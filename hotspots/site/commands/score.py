"""`stressmap score`: score a recording or a study folder, and write its windows as CSV."""

import sys
from argparse import Namespace
from pathlib import Path

from analysis.errors import Refusal
from analysis.signals.advice import advice_on, main_loss
from analysis.signals.steps import Steps
from analysis.stress.catalogue import DEFAULT_DETECTOR, load_detector
from analysis.stress.scoring import score_trips
from hotspots.site.commands.read_flags import read_options
from hotspots.site.terminal import output_file, progress_bar, warn
from ingest.formats.bundles.likeness import Sketch, shared_part
from ingest.formats.folders.pairing import read_together
from ingest.formats.folders.roster import Roster
from ingest.formats.folders.study_folder import is_study_folder, load, stray_files
from ingest.formats.study_tables.windows_csv import header_for, rows_of


def run(arguments: Namespace) -> None:
    """Score the files. In a study folder a bad file is skipped, so that the rest is still written."""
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
    tracks = [load(arguments.gps)] if arguments.gps else []
    trips = windows = usable = 0
    sketches: dict[str, Sketch] = {}
    with output_file(arguments.output) as output, progress_bar("Scoring") as progress:
        for number, code in enumerate(roster.codes, start=1):
            contents, failures = read_together([*roster.files(code), *tracks], options)
            if failures and not whole_study and (tracks or not contents.recordings):
                raise failures[0]
            prefix = f"{code}: " if whole_study else ""
            warn([f"{prefix}skipped {failure}" for failure in failures] + [prefix + text for text in contents.warnings])
            if whole_study:
                warn(_copies(code, Sketch.of(contents), sketches))
            if unread_eeg := not detector.reads_eeg and any(recording.eeg for recording in contents.recordings):
                warn([f"{prefix}{detector.name} does not read EEG. Name a stress-type detector with --model."])
            losses = []
            for trip in score_trips(code, contents.recordings, contents.tracks, detector, steps):
                output.write((b"" if trips else header_for(trip)) + rows_of(trip))
                trips, windows, usable = trips + 1, windows + len(trip), usable + int(trip.usable.sum())
                if not trip.is_stay:
                    losses.append((len(trip), int(trip.usable.sum()), main_loss(trip.quality)))
            if not unread_eeg and (advice := advice_on(losses)):
                warn([prefix + advice])
            progress(number / len(roster.codes))
        if not trips:
            raise Refusal(f"{path} holds no recording with EDA or EEG that could be read.")
    print(
        f"{arguments.output}: {windows:,} windows, {usable / windows:.0%} of them usable; trips: {trips:,}.",
        file=sys.stderr,
    )


def _copies(code: str, sketch: Sketch, earlier: dict[str, Sketch]) -> list[str]:
    shared = {other: part for other, theirs in earlier.items() if (part := shared_part(sketch, theirs))}
    earlier[code] = sketch
    return [
        f"{code} has the same {part} as {other}. `hotspots` would count one walk as two people."
        for other, part in shared.items()
    ]
