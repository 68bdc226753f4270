"""Find the detector that scores a participant. Its name is a built-in one, such as `general`, or a version's: `v3`."""

from datetime import datetime
from functools import lru_cache

from django.db.models import QuerySet

from analysis.errors import Refusal
from analysis.messages import say
from analysis.stress.catalogue import BUILT_IN, detector_from
from analysis.stress.interface import Detector
from ingest.detectors.models import Version
from ingest.studies.models import Participant, Study


def usable_versions(study: Study) -> QuerySet[Version]:
    return study.versions.filter(finished__isnull=False, retired="").defer("data")


def version_named(study: Study, name: str) -> Version | None:
    return next((version for version in usable_versions(study).filter(participant=None) if version.name == name), None)


def detector_name_for(participant: Participant) -> str:
    personal = (
        usable_versions(participant.study).filter(participant=participant, parent=participant.study.detector).first()
    )
    return personal.name if personal else participant.study.detector


def detector_named(study: Study, name: str) -> Detector:
    if name in BUILT_IN:
        return BUILT_IN[name]()
    version = usable_versions(study).filter(number=int(name[1:])).first()
    if version is None:
        raise Refusal(say("The detector {name} has been retired.", name=name))
    return _opened(version.pk, version.finished)


@lru_cache(maxsize=2)
def _opened(version_id: int, finished: datetime) -> Detector:
    """Load a version's model. `finished` is part of the cache key because a restored database may reuse an id."""
    return detector_from(bytes(Version.objects.get(pk=version_id).data))
