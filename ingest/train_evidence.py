"""Learn how evidence is graded, and measure it: `python -m ingest.train_evidence STUDY_FOLDER...`.

Each folder has an `events.csv` with `participant` and `time`. People habituate, so where it has a column `number`,
only the first three events count as stimuli. Equal codes in two folders are taken for one person.
"""

import argparse
import json
from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path

import pandas as pd

from analysis.evidence.grading import GRADING_FILE
from analysis.evidence.learning import held_out_excesses, learn_grading
from analysis.evidence.separation import StimulatedWearing, separation
from ingest.formats.core.contents import ReadOptions
from ingest.formats.folders.labelled_folder import labelled_wearings

_COUNTED_UP_TO = 3


def stimulated_wearings(folder: Path) -> Iterator[StimulatedWearing]:
    events = pd.read_csv(folder / "events.csv", dtype={"participant": str})
    events["unix_s"] = [pd.Timestamp(time).timestamp() for time in events.time]
    events["counts"] = events.get("number", 1) <= _COUNTED_UP_TO
    for wearing in labelled_wearings(folder, ReadOptions()):
        own = events[events.participant == wearing.participant]
        seconds = own.unix_s.to_numpy() - wearing.signals.start
        stimuli = seconds[own.counts & (seconds >= 0) & (seconds < len(wearing.signals))]
        if len(stimuli):
            yield StimulatedWearing(wearing.participant, wearing.signals, seconds, stimuli)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="+", type=Path)
    parser.add_argument("-o", "--output", type=Path, default=GRADING_FILE)
    arguments = parser.parse_args()
    sets = {folder.name: list(stimulated_wearings(folder)) for folder in arguments.folders}
    wearings = [wearing for own in sets.values() for wearing in own]
    held_out = iter(held_out_excesses(wearings))
    for name, own in sets.items():
        print(f"{name}, unseen people: separation {separation([next(held_out) for _ in own]):.2f}")
    arguments.output.write_text(json.dumps(asdict(learn_grading(wearings)), indent=2) + "\n")


if __name__ == "__main__":
    main()
