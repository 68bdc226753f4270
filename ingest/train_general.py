"""Train the built-in `general` detector: `python -m ingest.train_general STUDY_FOLDER...`."""

import argparse
from collections.abc import Iterator
from pathlib import Path

from analysis.signals.cleaning import clean
from analysis.stress.detectors import GENERAL_FILE
from analysis.stress.scoring import wearings
from analysis.stress.training import Examples, balanced_accuracy, fit, held_out_detectors, labelled_examples
from ingest.formats.base import ReadOptions, combined
from ingest.formats.folder import files_in, load, participant_folders
from ingest.formats.labels import read_labels
from ingest.formats.registry import read_file


def examples_in(folder: Path) -> Iterator[Examples]:
    """Windows at rest only. A person is named with their folder, as two sets may share codes."""
    labels = [
        label for label in read_labels(load(folder / "labels.csv"), ReadOptions())[0] if label.activity == "still"
    ]
    for code, path in participant_folders(folder).items():
        own = [label for label in labels if label.participant == code]
        contents = combined([read_file(file, ReadOptions()) for file in files_in(path)])
        for wearing in wearings(contents.recordings):
            examples = labelled_examples(f"{folder.name}/{code}", clean(wearing), own)
            if len(examples.stress):
                yield examples


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="+", type=Path)
    parser.add_argument("-o", "--output", type=Path, default=GENERAL_FILE)
    arguments = parser.parse_args()
    examples = [example for folder in arguments.folders for example in examples_in(folder)]
    detectors = held_out_detectors(examples)
    for folder in arguments.folders:
        own = [pair for pair in zip(examples, detectors, strict=True) if pair[0].person.startswith(f"{folder.name}/")]
        tested = [example for example, _ in own]
        full = balanced_accuracy(tested, [detector.probability_of(example.features) for example, detector in own])
        eda = balanced_accuracy(
            tested, [detector.regressions[-1].probability(example.features) for example, detector in own]
        )
        print(f"{folder.name}: balanced accuracy on unseen people {full:.3f}, with EDA alone {eda:.3f}")
    arguments.output.write_text(fit("general", examples).to_json())


if __name__ == "__main__":
    main()
