"""The map's layers, with their colours and legends.

Each colour ramp changes in lightness, so that colour-blind readers can follow it.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from PIL import ImageColor

from analysis.arrays import Floats
from analysis.messages import Wording, say
from analysis.spatial.methods.getis_ord import Z_AT_90_95_99

# No red: that is reserved for confirmed places, and these colours show values that no test has confirmed.
WARM = ["#dbe6ee", "#f3e6b3", "#f0c064", "#cf8a2e", "#7a3a0c"]
_RATE_WORDS = [say("Calmer than usual"), say("A little more stress"), say("More"), say("Much more"), say("Most")]
_THIN = "#c4c4bd"
_THIN_BELOW_PASSES = 10


class _Explanation(Wording, prefix="layer"):
    DENSITY = (
        "Seconds of stress per {square_metres:area}. Busy places are high even when nobody is troubled more than usual."
    )


@dataclass(frozen=True)
class Layer:
    """A map layer's colour scale and legend.

    With one stop per colour, colours are interpolated. With fewer, the `stops` are the boundaries between classes.
    """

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
        """Return a `(red, green, blue)` row for each value."""
        palette = np.array([ImageColor.getrgb(colour) for colour in self.colours], np.uint8)
        if len(self.stops) < len(self.colours):
            return np.asarray(palette[np.digitize(values, self.stops)])
        return np.column_stack([np.interp(values, self.stops, channel) for channel in palette.T]).astype(np.uint8)


SEGMENTS = Layer(
    say("Along the streets"),
    say("How often stress begins along each stretch. This is no test: only the red places are confirmed."),
    [0, 1, 1.5, 2.5],
    [_THIN, "#86aecb", *WARM[2:]],
    [
        say("Too few went along it"),
        say("About as usual"),
        say("A little more"),
        say("More"),
        say("Much more"),
    ],
)
SAID = Layer(
    say("What people said"),
    say("Where button presses and people's own marks gather. They are tested as the skin is."),
    [0.5],
    ["#9ec5f0", "#0b4fa3"],
    [say("Marked by several people"), say("Marked more than chance explains")],
)


def colour_of_segment(least_ratio: float, passes: int | None, participants: int) -> str:
    is_thin = (participants if passes is None else passes) < _THIN_BELOW_PASSES
    return SEGMENTS.colour_of(-1 if is_thin else least_ratio)


def layers_for(usual_rate: float, names: Sequence[str]) -> dict[str, Layer]:
    """Return those of the named layers that can be drawn, in the order of the map's menu."""
    # Cap the step: with much stress overall, five times the usual rate would exceed 100 %.
    step = min(usual_rate, (1 - usual_rate) / 4) or 0.01
    rates = [usual_rate + step * multiple for multiple in (-0.25, 0.5, 1.25, 2.25, 4)]
    layers = {
        "rate": Layer(
            say("Stress rate"),
            say("The share of time with stress. Over the whole run it is {usual_rate:.1%}.", usual_rate=usual_rate),
            rates,
            WARM,
            [
                say("{words} ({rate:.1%})", words=words, rate=rate)
                for words, rate in zip(_RATE_WORDS, rates, strict=True)
            ],
        ),
        "density": Layer(
            say("Density"),
            _Explanation.DENSITY(square_metres=1),
            [0, 0.1, 0.25, 0.5, 1],
            WARM,
            ["0", *(say("{value:g}", value=value) for value in (0.1, 0.25, 0.5)), say("1 or more")],
        ),
        "z_score": Layer(
            "Gi* classes",
            say("The textbook classes. They are not corrected for chance: rely on confirmed hotspots."),
            [*(-z for z in reversed(Z_AT_90_95_99)), *Z_AT_90_95_99],
            ["#2166ac", "#67a9cf", "#bcd9ea", "#d5d5d0", "#fbc9a8", "#ef8a62", "#b2182b"],
            [
                *(say("Cold, {level:.0%}", level=level) for level in (0.99, 0.95, 0.9)),
                say("Neither"),
                *(say("Hot, {level:.0%}", level=level) for level in (0.9, 0.95, 0.99)),
            ],
        ),
        "coverage": Layer(
            say("Coverage"),
            say(
                "Mild is up to 4 times the usual rate, clear 8, and severe 16. Where data is thin, no hotspot does "
                "not mean no problem."
            ),
            [4, 8, 16],
            ["#14532d", "#3f9b6d", "#a9d6a0", "#d9d2c0"],
            [
                say("Even a mild stressor would show"),
                say("A clear one would show"),
                say("Only a severe one would"),
                say("Too little data to tell"),
            ],
        ),
        "passes": Layer(
            say("Passes"),
            say("How many trips came by. Send people where it is pale."),
            [10, 30, 80],
            ["#d9d2c0", "#b3c9e6", "#5f93cf", "#17427a"],
            [say("Under 10"), say("10 to 29"), say("30 to 79"), say("80 or more")],
        ),
    }
    return {name: layer for name, layer in layers.items() if name in names}
