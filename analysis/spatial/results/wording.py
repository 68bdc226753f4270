"""A run's result and choices in plain words."""

import math

import numpy as np

from analysis.messages import Joined
from analysis.spatial.inputs.sample import Sample
from analysis.spatial.inputs.settings import ALPHA, Settings
from analysis.spatial.inputs.windows import UNUSABLE, Windows
from analysis.spatial.methods import Method
from analysis.spatial.results.findings import Findings
from analysis.spatial.sentences import Note, Summary

NOTHING_TO_TEST = Summary.NOTHING_TO_TEST()
# Ruling out a higher ratio says nothing: even a place where every pass reacts stays below it.
_SAYS_NOTHING_FROM = 50


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def choices(method: Method, settings: Settings, epsg: int) -> list[str]:
    notes: list[str] = [
        Note.METHOD(title=method.title, counted=method.counted, radius_m=method.radius_m, cell_m=method.cell_m),
        Note.CONFIRMATION(
            level=1 - ALPHA,
            rotations=settings.permutations,
            seed=settings.seed,
            count=settings.min_stressed_participants,
        ),
        Note.CANDIDATES(rule=method.candidate_rule),
        Note.PROJECTION(epsg=epsg, zone=settings.timezone),
    ]
    if method.wider_m:
        notes.append(Note.RADII(radii_m=method.wider_m))
    if method.lag_s:
        notes.append(Note.LAG(seconds=method.lag_s))
    if limits := settings.filters.describe():
        notes.append(Note.LIMITS(limits=limits))
    return notes


def obstacle(windows: Windows, sample: Sample, method: Method) -> str | None:
    """Why there is nothing to test, if that is so."""
    usable = windows.stress != UNUSABLE
    if not len(windows):
        return Summary.NO_TRIPS()
    if not usable.any():
        return Summary.NO_SIGNAL()
    if not np.isfinite(windows.lat[usable]).any():
        return Summary.NO_POSITION()
    if not len(sample):
        return Summary.NOTHING_LEFT()
    if not sample.stress.any():
        return Summary.NO_STRESS()
    if sample.stress.all():
        return Summary.ONLY_STRESS()
    if not method.marks(sample).any():
        return Summary.NO_ONSET()
    return None


def summary(findings: Findings, settings: Settings) -> str:
    confirmed = len(findings.confirmed)
    candidates = len(findings.hotspots) - confirmed
    people = len(np.unique(findings.selection.sample.participant))
    sentences: list[str] = [Summary.CONFIRMED(count=confirmed) if confirmed else Summary.NONE_CONFIRMED()]
    if people < settings.min_stressed_participants:
        sentences.append(Summary.TOO_FEW_TO_CONFIRM(needed=settings.min_stressed_participants, count=people))
    elif not confirmed:
        sentences.append(_ruled_out(findings))
    if candidates:
        sentences.append(Summary.CANDIDATES(count=candidates, by_chance=findings.chance_candidates))
    if not confirmed and people >= settings.min_stressed_participants:
        sentences.append(Summary.CHECK_CANDIDATES() if candidates else Summary.ASK_LESS())
    return Joined.SENTENCES(parts=sentences)


def _ruled_out(findings: Findings) -> str:
    ratio = findings.ruled_out_ratio
    if findings.detectable_ratio is None:
        return Summary.NOTHING_COULD_SHOW()
    if ratio is None or ratio > _SAYS_NOTHING_FROM:
        return Summary.NOTHING_RULED_OUT()
    return Summary.RULED_OUT(ratio=math.ceil(ratio))
