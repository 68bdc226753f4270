"""Find the bands and phones that used to send by themselves, and have stopped."""

from collections import defaultdict
from datetime import timedelta

from django.db.models import Max
from django.utils import timezone

from analysis.messages import say, unfilled
from ingest.phones.models import Phone
from ingest.studies.models import Study
from ingest.uploads.models import Upload

# Longer than a night and a day at home, in which a phone has nothing to say.
_SILENT_AFTER = timedelta(hours=36)
_BAND, _PHONE = unfilled("Band silent for {days} days"), unfilled("Phone silent for {days} days")


def silences(study: Study) -> dict[int, list[str]]:
    """The reasons for a call, by participant id. A pause is none, and nor is a band while a source fails."""
    now, found = timezone.now(), defaultdict[int, list[str]](list)
    bands = study.uploads.filter(feed=Upload.Feed.SOURCE).exclude(participant=None).exclude(recorded=None).order_by()
    phones = Phone.objects.filter(participant__study=study, paused=None).exclude(heard=None)
    is_watching = study.sources.exists() and not study.sources.exclude(failing_since=None).exists()
    for device, heard in (
        (_BAND, bands.values_list("participant").annotate(Max("created")) if is_watching else ()),
        (_PHONE, phones.values_list("participant", "heard")),
    ):
        for person, last in heard:
            if now - last > _SILENT_AFTER:
                found[person].append(say(device, days=round((now - last) / timedelta(days=1))))
    return found
