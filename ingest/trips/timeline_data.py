"""The data that the trip page draws for a span of a trip, reduced to the screen's width however long the span is."""

from dataclasses import replace
from typing import Any

import numpy as np

from analysis.arrays import Floats, Ints, shifted
from analysis.messages import looked_up, unfilled
from analysis.signals.timeline import Timeline
from analysis.stress.training_data.labels import CALM, LEFT_OUT
from analysis.trips import WINDOW_S, Activity, Quality
from ingest.trips.models import Trip

COLUMNS = 1000
LINES = (
    "raw_eeg",
    "clean_eeg",
    "raw_eda",
    "clean_eda",
    "evidence",
    "raw_pulse",
    "clean_pulse",
    "heart_rate",
    "breathing_rate",
    "temperature",
    "motion",
    "speed",
    "level",
)


def timeline_view(trip: Trip, first: int, stop: int) -> dict[str, Any]:
    """The lines, bands and route from second `first` to `stop`, counted from the trip's start."""
    timeline = Timeline.from_bytes(bytes(trip.signals.data))
    rates = {name: shifted(getattr(trip, name), -WINDOW_S // 2) for name in ("heart_rate", "breathing_rate")}
    level = trip.level if len(trip.level) else np.full(trip.windows, np.nan)
    scores = {"level": np.where(trip.quality, np.nan, level), "evidence": trip.evidence}
    timeline = replace(timeline, series=timeline.series | rates | scores)
    series, seconds = timeline.series, np.unique(np.linspace(first, stop - 1, COLUMNS).astype(int))
    qualities, activities = ([kind.name.lower() for kind in kinds] for kinds in (Quality, Activity))
    return {
        "first": first,
        "stop": stop,
        "lines": {
            name: [_listed(values, 4) for values in timeline.envelope(name, first, stop, COLUMNS)]
            for name in LINES
            if name in series and np.isfinite(series[name]).any()
        },
        "bands": {
            **{name: _spans(codes, seconds, qualities) for name, codes in _qualities(trip, series).items()},
            **_types(trip, seconds),
            "position": _spans(np.where(np.isnan(trip.lat), Quality.NO_FIX, Quality.OK), seconds, qualities),
            "activity": _spans(trip.activity, seconds, activities),
            "stops": [(first, stop, "stay")]
            if trip.is_stay
            else [span for span in _spans(series["stop"], seconds, ["", "stop"]) if span[2]],
            "episodes": [
                [*span, "episode", trip.kinds[trip.kind[span[0]]] if trip.kinds else ""]
                for span in trip.scored().episodes.tolist()
                if span[0] < stop and span[1] > first
            ],
            "labels": _labels(trip),
            "buttons": [[second, second + 1, "button"] for second in trip.presses],
        },
        "route": [seconds.tolist(), _listed(trip.lat[seconds], 7), _listed(trip.lon[seconds], 7)],
    }


def _qualities(trip: Trip, series: dict[str, Floats]) -> dict[str, Ints | Floats]:
    wrist = {"eda": series.get("eda_quality", trip.quality), "pulse": series["pulse_quality"]}
    if "eeg_quality" not in series:
        return wrist
    return {"eeg": series["eeg_quality"], **(wrist if np.isfinite(series["raw_eda"]).any() else {})}


def _types(trip: Trip, seconds: Ints) -> dict[str, list[tuple[int, int, str, str]]]:
    """The band of stress kinds, if the detector distinguishes any. A span is (first, stop, colour name, label)."""
    if not set(trip.kinds) - {"stress"}:
        return {}
    scored, words = trip.scored(), ["", unfilled("low stress"), *trip.kinds]
    spans = _spans(np.where(scored.stress, 2 + trip.kind, scored.usable), seconds, words)
    return {
        "types": [
            (first, stop, f"type{words.index(name, 1) - 1}", looked_up(name)) for first, stop, name in spans if name
        ]
    }


def _labels(trip: Trip) -> list[tuple[float, float, str, str]]:
    return [
        (
            (label.start - trip.start).total_seconds(),
            (label.end - trip.start).total_seconds(),
            label.kind if label.kind in (CALM, LEFT_OUT) else "stress",
            label.kind,
        )
        for label in trip.participant.labels.filter(start__lt=trip.end, end__gt=trip.start)
    ]


def _listed(values: Floats, digits: int) -> list[float | None]:
    return [value if value == value else None for value in values.round(digits).tolist()]


def _spans(codes: Ints | Floats, seconds: Ints, names: list[str]) -> list[tuple[int, int, str]]:
    shown = codes[seconds].astype(int)
    changes = np.flatnonzero(np.diff(shown, prepend=-1))
    ends = [*seconds[changes].tolist(), int(seconds[-1]) + 1]
    return [(ends[number], ends[number + 1], names[code]) for number, code in enumerate(shown[changes].tolist())]
