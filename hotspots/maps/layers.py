"""The surfaces that the map can show, with their colours. Each ramp changes in lightness, so
that colour-blind readers can follow it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from PIL import ImageColor

from analysis.arrays import Floats
from analysis.spatial.getis_ord import Z_AT_90_95_99

WARM = ["#c3d3e0", "#f6e3a1", "#f5a54a", "#d9483b", "#6e1550"]


@dataclass(frozen=True)
class Layer:
    """A smooth layer has its colours at the `stops`; a classed one has them between the stops."""

    title: str
    explanation: str
    stops: Sequence[float]
    colours: Sequence[str]
    labels: Sequence[str]

    @property
    def legend(self) -> list[tuple[str, str]]:
        return list(zip(self.colours, self.labels, strict=True))

    def colour_of(self, value: float) -> str:
        return "#" + self.paint(np.array([value])).tobytes().hex()

    def paint(self, values: Floats) -> NDArray[np.uint8]:
        """A row `(red, green, blue)` for each value."""
        palette = np.array([ImageColor.getrgb(colour) for colour in self.colours], np.uint8)
        if len(self.stops) < len(self.colours):
            return np.asarray(palette[np.digitize(values, self.stops)])
        return np.column_stack([np.interp(values, self.stops, channel) for channel in palette.T]).astype(np.uint8)


SEGMENTS = Layer(
    "Street segments",
    "How many times the usual rate each stretch of street has at least. This is a ranking, not a test.",
    [1, 1.5, 2.5],
    ["#9fb4c7", *WARM[2:]],
    ["No clear excess", "1 to 1.5×", "1.5 to 2.5×", "2.5× or more"],
)
SAID = Layer(
    "What people said",
    "Where button presses and people's own marks gather. They are tested as the skin is.",
    [0.5],
    ["#9ec5f0", "#0b4fa3"],
    ["Marked by several people", "Marked more than chance explains"],
)


def layers_for(usual_rate: float, names: Sequence[str]) -> dict[str, Layer]:
    """Those of the named layers that we can draw, in the order of the map's menu."""
    # With much stress overall, five times the usual rate would be more than all windows.
    step = min(usual_rate, (1 - usual_rate) / 4) or 0.01
    rates = [usual_rate + step * multiple for multiple in (-0.25, 0.5, 1.25, 2.25, 4)]
    layers = {
        "rate": Layer(
            "Stress rate",
            f"The share of time with stress. Over the whole run it is {usual_rate:.1%}.",
            rates,
            WARM,
            [f"{rates[0]:.1%} or less", *(f"{rate:.1%}" for rate in rates[1:-1]), f"{rates[-1]:.1%} or more"],
        ),
        "density": Layer(
            "Density",
            "Seconds of stress per square metre. Busy places are high even when nobody is troubled more than usual.",
            [0, 0.1, 0.25, 0.5, 1],
            WARM,
            ["None", "0.1", "0.25", "0.5", "1 or more"],
        ),
        "z_score": Layer(
            "Gi* classes",
            "The textbook classes. They are not corrected for chance: rely on confirmed hotspots.",
            [*(-z for z in reversed(Z_AT_90_95_99)), *Z_AT_90_95_99],
            ["#2166ac", "#67a9cf", "#bcd9ea", "#d5d5d0", "#fbc9a8", "#ef8a62", "#b2182b"],
            ["Cold, 99%", "Cold, 95%", "Cold, 90%", "Neither", "Hot, 90%", "Hot, 95%", "Hot, 99%"],
        ),
        "coverage": Layer(
            "Coverage",
            "How strong a stressor would have to be for this run to confirm it. "
            "Where data is thin, no hotspot does not mean no problem.",
            [4, 8, 16],
            ["#14532d", "#3f9b6d", "#a9d6a0", "#d9d2c0"],
            ["Up to 4× the usual rate", "4 to 8×", "8 to 16×", "Too little data to tell"],
        ),
        "passes": Layer(
            "Passes",
            "How many trips came by. Send people where it is pale.",
            [10, 30, 80],
            ["#d9d2c0", "#b3c9e6", "#5f93cf", "#17427a"],
            ["Under 10", "10 to 29", "30 to 79", "80 or more"],
        ),
    }
    return {name: layer for name, layer in layers.items() if name in names}
