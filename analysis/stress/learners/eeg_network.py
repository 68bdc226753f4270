"""A network that classifies the type of stress from pieces of 2 s of EEG (G. Lee 2022, section 6.2.3)."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from analysis.arrays import Bools, Floats, Progress, mean_around, no_progress
from analysis.eeg.cleaning import EEG_HZ, CleanEeg
from analysis.errors import Refusal
from analysis.messages import say
from analysis.networks.network import Network
from analysis.networks.shapes import Lesson, Shape, Stream
from analysis.recording import plain_name
from analysis.signals.cleaning import CleanSignals
from analysis.stress.built_in.responses import Responses
from analysis.stress.interface import Detection
from analysis.stress.learners.recipe import Recipe
from analysis.stress.learners.wrist_networks import NetworkDetector, rows_of
from analysis.stress.training_data.feature_table import Examples
from analysis.stress.training_data.labels import CALM, LEFT_OUT, Label, LabelledWearing
from analysis.trips import Quality

PIECE_S = 2
PIECES_A_SECOND = 2
USUAL_UV = 20
# Half of Lee's kernel sizes, as the sampling rate is half of his.
KERNELS = (25, 11, 5, 3, 3)
LOCALITY = 48
FILTERS = 16
MEMORY = 32
ROWS_A_STEP = 12
FEWEST_STEPS, MOST_STEPS = 120, 400


class StressTypes(NetworkDetector):
    FILE_FORMAT = "stressmap-eeg-1"
    reads_eeg = True

    def detect(self, signals: CleanSignals) -> Detection:
        """EEG responds without delay, so a window averages the pieces around its start."""
        if signals.eeg is None:  # A band alone shows stress, but not its type.
            return replace(Responses().detect(signals), kinds=("stress",), kind=np.zeros(len(signals), np.int16))
        pieces, usable = pieces_of(signals.eeg, self.channels), usable_pieces(signals.eeg)
        found = self.network.probabilities_of(len(pieces), lambda at: pieces[at].reshape(len(at), -1))
        found[~usable] = np.nan
        near = np.apply_along_axis(mean_around, 0, found, 2 * PIECES_A_SECOND, PIECES_A_SECOND)[::PIECES_A_SECOND]
        return replace(self.detection_from(near), quality=signals.eeg.quality)

    @property
    def row_size(self) -> int:
        return len(self.channels) * PIECE_S * EEG_HZ


def pieces_of(eeg: CleanEeg, channels: Sequence[str]) -> Floats:
    """A view as (piece, channel, sample), with a piece every half second."""
    own = [plain_name(name) for name in eeg.channels]
    if missing := [name for name in channels if plain_name(name) not in own]:
        raise Refusal(
            say(
                "The detector needs the EEG channel “{missing}”, and a recording has only {names}.",
                missing=missing[0],
                names=", ".join(eeg.channels),
            )
        )
    values = np.nan_to_num(eeg.values[:, [own.index(plain_name(name)) for name in channels]])
    scaled = np.pad(np.arcsinh(values / USUAL_UV).astype(np.float16), ((0, PIECE_S * EEG_HZ), (0, 0)))
    return sliding_window_view(scaled, PIECE_S * EEG_HZ, axis=0)[: len(values) : EEG_HZ // PIECES_A_SECOND]


def usable_pieces(eeg: CleanEeg) -> Bools:
    sound = np.pad((eeg.faults == Quality.OK).repeat(PIECES_A_SECOND), (0, PIECE_S * PIECES_A_SECOND - 1))
    return np.asarray(sliding_window_view(sound, PIECE_S * PIECES_A_SECOND).all(axis=1))


def eeg_examples(wearings: Iterable[LabelledWearing], unlabelled: bool = False) -> Examples:
    """The pieces that lie within labels, on the channels that all labelled recordings share."""
    found = [
        (each.signals.start, each.signals.eeg, each.labels) for each in wearings if each.signals.eeg and each.labels
    ]
    if not found:
        raise Refusal(say("This method learns from EEG, and no label falls within an EEG recording."))
    shared = set.intersection(*(set(map(plain_name, eeg.channels)) for _, eeg, _ in found))
    channels = tuple(name for name in found[0][1].channels if plain_name(name) in shared)
    if not channels:
        raise Refusal(say("The labelled EEG recordings share no channel. Name the channels alike in all of them."))
    parts = [part for start, eeg, labels in found for part in _spans(start, eeg, labels, channels)]
    rows = pd.concat(part.assign(period=period) for period, part in enumerate(parts))
    return rows.drop_duplicates(["person", "time"]).sort_values(["person", "time"], ignore_index=True)


def _spans(start: int, eeg: CleanEeg, labels: list[Label], channels: tuple[str, ...]) -> Iterator[Examples]:
    """The examples of each label. A piece with two different labels is left out."""
    pieces, usable = pieces_of(eeg, channels), usable_pieces(eeg)
    time = start + np.arange(len(pieces)) / PIECES_A_SECOND
    covered = {label.kind: np.zeros(len(time), bool) for label in labels}
    for label in labels:
        covered[label.kind] |= label.holds(time, PIECE_S)
    usable &= np.sum(list(covered.values()), axis=0) == 1
    for label in labels:
        kept = np.flatnonzero(label.holds(time, PIECE_S) & usable & (label.kind != LEFT_OUT))
        rows = pd.DataFrame(
            {"time": time[kept], "samples": [pieces[at] for at in kept], "channels": [channels] * len(kept)}
        )
        yield rows.assign(
            person=label.participant,
            stress=float(label.is_stress),
            kind=label.kind,
            context=label.context,
            score=np.nan,
        )


def fit_stress_types(examples: Examples, recipe: Recipe, progress: Progress = no_progress) -> StressTypes:
    """Every kind of stress in the labels is a class, beside calm."""
    channels, kinds = examples.channels.iloc[0], sorted(set(examples.kind) - {CALM})
    shape = Shape([Stream(len(channels), PIECE_S * EEG_HZ, LOCALITY, KERNELS, FILTERS)], MEMORY, 1 + len(kinds))
    truth = examples.kind.map([CALM, *kinds].index).to_numpy(int)
    steps = min(max(len(examples) // ROWS_A_STEP, FEWEST_STEPS), MOST_STEPS)
    lesson = Lesson(rows_of(examples), truth, np.zeros(len(truth), int), steps)
    return StressTypes(recipe.method, Network.fitted(shape, lesson, recipe.seed, progress), kinds, channels)
