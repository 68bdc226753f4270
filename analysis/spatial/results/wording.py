"""A run's result and choices in plain words."""

import math

import numpy as np

from analysis.spatial.inputs.sample import Sample
from analysis.spatial.inputs.settings import ALPHA, Settings
from analysis.spatial.inputs.windows import UNUSABLE, Windows
from analysis.spatial.methods import Method
from analysis.spatial.results.findings import Findings

NOTHING_TO_TEST = "No place has enough people and windows to be tested. Collect more trips, or widen the filters."
_ASK_LESS = "Next, check places that residents complain of, or kinds of street: both need fewer trips than a search."
_CHECK_CANDIDATES = "Next, check the candidates on new trips, or ask which kinds of street go with stress."
# Even a place where every pass reacts stays below this.
_SAYS_NOTHING_FROM = 50


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def choices(method: Method, settings: Settings, epsg: int) -> list[str]:
    notes = [
        f"{method.title}: {method.counted} within {method.radius_m:g} m, on cells of {method.cell_m:g} m.",
        f"Confirmed means stronger than the strongest place on the whole map in {1 - ALPHA:.0%} of "
        f"{settings.permutations:,} rotations of each trip's stress (seed {settings.seed}), with an excess "
        f"from at least {counted(settings.min_stressed_participants, 'participant')}.",
        f"Candidates pass only {method.candidate_rule}.",
        f"Distances are measured in EPSG:{epsg}, and hours are those of {settings.timezone}.",
    ]
    if method.wider_m:
        radii = ", ".join(f"{radius_m:g}" for radius_m in method.wider_m)
        notes.append(f"Radii of {radii} m are scanned too, and each place is shown at the size that fits it best.")
    if method.counts_onsets:
        notes.append("In the test, an episode weighs more on a trip that has few.")
    if method.lag_s:
        notes.append(f"Each window is placed where its wearer was {method.lag_s} s earlier, as skin responds late.")
    if phrases := settings.filters.describe():
        notes.append(f"Only {'; '.join(phrases)}.")
    return notes


def obstacle(windows: Windows, sample: Sample, method: Method) -> str | None:
    """Why there is nothing to test, if that is so."""
    usable = windows.stress != UNUSABLE
    if not len(windows):
        return "There are no trips to analyse."
    if not usable.any():
        return "No window has a usable signal, so nothing can be said about any place."
    if not np.isfinite(windows.lat[usable]).any():
        return "No usable window has a position. Add the GPS tracks that belong to the recordings."
    if not len(sample):
        return "No usable window is left to test. Widen the filters, or add longer trips."
    if not sample.stress.any():
        return "No window shows stress, so no place can stand out."
    if sample.stress.all():
        return "Every window shows stress, so no place can stand out. Check the detector and the signals."
    if not method.marks(sample).any():
        return "No episode starts during a trip: each was under way when the signal began, so its place is unknown."
    return None


def summary(findings: Findings, settings: Settings) -> str:
    confirmed = len(findings.confirmed)
    candidates = len(findings.hotspots) - confirmed
    people = len(np.unique(findings.selection.sample.participant))
    sentences = [f"{counted(confirmed, 'hotspot')} confirmed." if confirmed else "No hotspot is confirmed."]
    if people < settings.min_stressed_participants:
        sentences.append(
            f"None can be: that takes {settings.min_stressed_participants} stressed participants, and the data "
            f"has {counted(people, 'participant')}."
        )
    elif not confirmed:
        sentences.append(_ruled_out(findings))
    if candidates:
        sentences.append(
            f"{counted(candidates, 'candidate')} {'stands' if candidates == 1 else 'stand'} out less clearly; "
            f"chance alone gives about {findings.chance_candidates:,.0f}."
        )
    if not confirmed and people >= settings.min_stressed_participants:
        sentences.append(_CHECK_CANDIDATES if candidates else _ASK_LESS)
    return " ".join(sentences)


def _ruled_out(findings: Findings) -> str:
    ratio = findings.ruled_out_ratio
    if findings.detectable_ratio is None:
        return "Nothing could have shown at a typical place: there are too few episodes, or too few places to compare."
    if ratio is None or ratio > _SAYS_NOTHING_FROM:
        return "There are too few passes to rule anything out."
    return (
        f"On nine tenths of the routes, a place with more than {math.ceil(ratio)} times the usual rate is ruled out; "
        "weaker stressors may be there."
    )
