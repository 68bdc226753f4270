"""The denoising steps that a study can switch. A step is on by default only if it helps: see docs/signals.md."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any

from analysis.errors import Refusal
from analysis.messages import say


def _step(default: bool, title: str) -> Any:
    return field(default=default, metadata={"title": title})


@dataclass(frozen=True)
class Steps:
    smoothing: bool = _step(False, say("Savitzky–Golay smoothing of EDA, acceleration, temperature and heart rate"))
    eda_average: bool = _step(True, say("EDA: moving average"))
    eda_wavelet: bool = _step(True, say("EDA: wavelet filter against jolts"))
    breath_artifacts: bool = _step(False, say("EDA: remove responses that follow an irregular breath"))
    pulse_rls: bool = _step(True, say("Pulse: cancel motion with an adaptive filter"))
    pulse_wavelet: bool = _step(False, say("Pulse: wavelet filter"))
    pulse_masking: bool = _step(True, say("Heart rate: discount the rhythms of the wrist's motion"))
    pulse_tracking: bool = _step(True, say("Heart rate: follow it from moment to moment"))
    breath_fusion: bool = _step(
        True, say("Breathing rate: use the height and baseline of beats as well as their timing")
    )
    track_smoothing: bool = _step(True, say("Track: smooth the fixes"))

    @classmethod
    def switched(cls, switches: Mapping[str, bool]) -> "Steps":
        """The defaults, but for the named steps."""
        if unknown := sorted(set(switches) - set(TITLES)):
            raise Refusal(
                say(
                    "“{unknown}” is no denoising step. Choose from {names}.",
                    unknown=unknown[0],
                    names=", ".join(TITLES),
                )
            )
        return cls(**switches)


TITLES = {step.name: step.metadata["title"] for step in fields(Steps)}
DEFAULT_STEPS = Steps()
