"""What one pass of a real stimulus tells, by each detector and each signal: `python -m tests.benchmarks.separation`."""

from dataclasses import replace

import numpy as np

from analysis.arrays import bridged, mean_around
from analysis.evidence.learning import held_out_excesses
from analysis.evidence.separation import excess_of, separation
from analysis.stress.built_in.responses import Responses
from analysis.stress.catalogue import BUILT_IN
from analysis.stress.features.spans import personal
from analysis.trips import WINDOW_S, evidence_of_episodes
from tests.benchmarks import datasets

SETS = ("sounds-standing", "sounds-walking", "robot-pins")
EARLIER_S = 7


def separation_of(wearings, values_of):
    return separation(excess_of(wearing, values_of(wearing.signals)) for wearing in wearings)


def evidence(signals, detector=Responses):
    found = detector().detect(signals)
    return evidence_of_episodes(found.probability) if found.evidence is None else found.evidence


def step(signals, per_second, first_s, last_s):
    """The change from the 5 s before each window to a span after its start, in the wearer's own spreads."""
    values = bridged(per_second)
    return np.nan_to_num(personal(mean_around(values, -first_s, last_s) - mean_around(values, 5, 0), signals.usable))


def pulse_height(signals):
    return np.log(np.abs(signals.pulse.clean).reshape(len(signals), -1).mean(axis=1) + 1e-9)


OTHER_SIGNALS = {
    "a faster pulse": lambda signals: step(signals, np.roll(signals.heart_rate, WINDOW_S // 2), 1, 6),
    "a lower pulse wave": lambda signals: step(signals, -pulse_height(signals), 3, 8),
    "cooler skin": lambda signals: step(signals, -signals.temperature, 3, 10),
}


def main():
    sets = [datasets.stimulated(name) for name in SETS]

    def row(title, values_of, sets=sets):
        figures = [separation_of(wearings, values_of) for wearings in sets]
        print(f"{title:46}", *(f"{figure:5.2f}" for figure in figures), f"mean {np.mean(figures):.2f}")

    print(*SETS)
    held_out = held_out_excesses(sets[0] + sets[1])
    print(f"people kept apart: {separation(held_out[: len(sets[0])]):.2f} {separation(held_out[len(sets[0]) :]):.2f}")
    for name, make in BUILT_IN.items():
        row(f"{name}: evidence", lambda signals, make=make: evidence(signals, make))
        row(f"{name}: probability", make().probability)
        row(f"{name}: stress", lambda signals, make=make: make().probability(signals) > 0.5)
    for title, values_of in OTHER_SIGNALS.items():
        row(title, values_of)
        row(f"evidence and {title}", lambda signals, other=values_of: evidence(signals) + 0.1 * other(signals))
    row(
        f"evidence, {EARLIER_S} s before each stimulus",
        evidence,
        [[replace(each, stimuli=each.stimuli - EARLIER_S) for each in wearings] for wearings in sets],
    )


if __name__ == "__main__":
    main()
