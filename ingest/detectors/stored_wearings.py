"""Load participants' stored recordings as labelled wearings, for training and validating detectors."""

from collections.abc import Iterator, Sequence

from analysis.arrays import Progress
from analysis.periods import overlap_s
from analysis.stress.training_data.labels import LabelledWearing
from analysis.stress.training_data.wearings import cleaned_wearings
from ingest.formats.core.contents import combined
from ingest.studies.models import Participant
from ingest.uploads.groups import upload_groups
from ingest.uploads.read_job import contents_of


def wearings_of(people: Sequence[Participant], unlabelled: bool, progress: Progress) -> Iterator[LabelledWearing]:
    for number, person in enumerate(people, start=1):
        labels = [label.plain() for label in person.labels.order_by("start", "pk")]
        for group in upload_groups(person):
            if unlabelled or overlap_s(group.period, labels):
                recordings = combined([contents_of(upload, []) for upload in group.recordings]).recordings
                yield from cleaned_wearings(person.code, recordings, labels, person.study.steps)
        progress(number / len(people))
