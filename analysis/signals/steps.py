"""The denoising steps that a study can switch. A step is on by default only if it helps: see docs/signals.md."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any

from analysis.errors import Refusal


def _step(default: bool, title: str) -> Any:
    return field(default=default, metadata={"title": title})


@dataclass(frozen=True)
class Steps:
    smoothing: bool = _step(False, "Savitzky–Golay smoothing of EDA, acceleration, temperature and heart rate")
    eda_average: bool = _step(True, "EDA: moving average")
    eda_wavelet: bool = _step(True, "EDA: wavelet filter against jolts")
    breath_artifacts: bool = _step(False, "EDA: remove responses that follow an irregular breath")
    pulse_rls: bool = _step(True, "Pulse: cancel motion with an adaptive filter")
    pulse_wavelet: bool = _step(False, "Pulse: wavelet filter")
    pulse_masking: bool = _step(True, "Heart rate: discount the rhythms of the wrist's motion")
    pulse_tracking: bool = _step(True, "Heart rate: follow it from moment to moment")
    breath_fusion: bool = _step(True, "Breathing rate: use the height and baseline of beats as well as their timing")
    track_smoothing: bool = _step(True, "Track: smooth the fixes")

    @classmethod
    def switched(cls, switches: Mapping[str, bool]) -> "Steps":
        """The defaults, but for the named steps."""
        if unknown := sorted(set(switches) - set(TITLES)):
            raise Refusal(f"“{unknown[0]}” is no denoising step. Choose from {', '.join(TITLES)}.")
        return cls(**switches)


TITLES = {step.name: step.metadata["title"] for step in fields(Steps)}
DEFAULT_STEPS = Steps()
