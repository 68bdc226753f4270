"""Participants' stored recordings as clean signals, each with the labels that fall in it."""

from collections.abc import Iterator, Sequence

from analysis.arrays import Progress
from analysis.signals.cleaning import clean
from analysis.stress.labels import LabelledWearing, labels_within
from analysis.stress.scoring import wearings
from ingest.formats.base import combined
from ingest.formats.pairing import overlap_s
from ingest.studies.models import Participant
from ingest.uploads.grouping import upload_groups
from ingest.uploads.reading import contents_of


def wearings_of(people: Sequence[Participant], unlabelled: bool, progress: Progress) -> Iterator[LabelledWearing]:
    for number, person in enumerate(people, start=1):
        labels = [label.plain() for label in person.labels.order_by("start", "pk")]
        for group in upload_groups(person):
            if unlabelled or overlap_s(group.period, labels):
                for wearing in wearings(combined([contents_of(upload, []) for upload in group.recordings]).recordings):
                    signals = clean(wearing, person.study.steps)
                    yield LabelledWearing(person.code, signals, labels_within(person.code, signals, labels))
        progress(number / len(people))
