"""One participant's recordings as clean signals with their labels, whether they come from a folder or the database."""

from collections.abc import Iterable, Iterator, Sequence

from analysis.periods import wearings
from analysis.recording import Recording
from analysis.signals.cleaning import clean
from analysis.signals.steps import DEFAULT_STEPS, Steps
from analysis.stress.training_data.labels import Label, LabelledWearing, labels_within


def cleaned_wearings(
    participant: str, recordings: Iterable[Recording], labels: Sequence[Label], steps: Steps = DEFAULT_STEPS
) -> Iterator[LabelledWearing]:
    for wearing in wearings(recordings):
        signals = clean(wearing, steps)
        yield LabelledWearing(participant, signals, labels_within(participant, signals, labels))
