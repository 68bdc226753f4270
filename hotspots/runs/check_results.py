"""Compute a check's answers, as unsaved rows."""

from dataclasses import asdict

import numpy as np
import shapely
from django.db.models import Model

from analysis.arrays import Progress
from analysis.errors import Refusal
from analysis.questions.kinds import explain_each
from analysis.questions.named_places import check_selected
from analysis.questions.wording import kind_in_words
from analysis.spatial.inputs.windows import Windows
from analysis.spatial.methods import METHODS
from analysis.spatial.results.wording import obstacle
from analysis.spatial.selection import Selection, select
from analysis.spatial.sentences import Note
from hotspots.runs.answers import Answer
from hotspots.runs.models import Run
from hotspots.streets.layer import bounds_around, lines_to_match
from hotspots.streets.topics import Topic, features_of
from ingest.shapes import to_django


def answered(run: Run, windows: Windows, progress: Progress) -> tuple[Selection, list[Model]]:
    """Return the selected windows and the check's unsaved answers, and set `run.notes`."""
    selection = select(windows, run.question, METHODS["episodes"], lines_to_match(run.study, windows))
    if len(np.unique(selection.sample.participant)) < run.study.min_participants:
        raise Refusal(f"Fewer than {run.study.min_participants} people have trips that this check could read.")
    if why := obstacle(windows, selection.sample, METHODS["episodes"]):
        raise Refusal(why)
    run.notes = [
        Note.CHECK_METHOD(),
        *selection.notes,
        *(Note.LIMITS(limits=[limit]) for limit in run.question.filters.describe()),
    ]
    answers = (
        _places(run, selection, progress) if run.asks == Run.Asks.PLACES else _kinds(run, windows, selection, progress)
    )
    questions = sum(answer.participants > 0 for answer in answers)
    run.notes.insert(1, Note.CORRECTION(count=questions))
    for rank, answer in enumerate(answers, start=1):
        answer.run, answer.rank = run, rank
    return selection, list(answers)


def _places(run: Run, selection: Selection, progress: Progress) -> list[Answer]:
    places = [(name, shapely.from_wkt(shape)) for name, shape in run.subject]
    return [
        Answer(
            name=place.name,
            outline=to_django(place.outline),
            **{name: getattr(place.figures, name, 0) for name in ("participants", "windows")},
            **asdict(place.answer),
        )
        for place in check_selected(selection, places, run.question, progress)
    ]


def _kinds(run: Run, windows: Windows, selection: Selection, progress: Progress) -> list[Answer]:
    located = np.isfinite(windows.lat)
    bounds, properties = bounds_around(windows.lat[located], windows.lon[located]), {}
    for topic in (Topic(*pair) for pair in run.subject):
        features = features_of(run.study, topic, bounds)
        if any(value for value, _ in features):
            properties[topic] = features
        else:
            run.notes.append(Note.ABSENT_TOPIC(topic=topic.title))
    explained = explain_each(selection, list(properties.values()), run.question, progress)
    return [
        Answer(
            name=kind_in_words(topic.layer, topic.field, kind.value, kind.dimension),
            **{name: getattr(kind, name) for name in ("value", "participants", "windows")},
            **asdict(topic),
            **asdict(kind.answer),
        )
        for topic, kinds in zip(properties, explained, strict=True)
        for kind in kinds
    ]
