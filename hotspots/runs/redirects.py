"""Redirect from a retired run's URL to its replacement."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect

from analysis.messages import say
from hotspots.runs.visibility import replacement_for
from ingest.studies.access import StudyRequest


def to_replacement(request: StudyRequest, pk: int, on_map: bool = False) -> HttpResponse | None:
    """Return a redirect to the replacement of a retired run, or None if there is none.

    With `on_map` it leads to the map, unless the replacement is unfinished and so has only its run page.
    """
    run = replacement_for(request, pk)
    if run is None:
        return None
    if request.study.runs.filter(pk=pk, pruned=True).exists():
        messages.info(request, say("A newer run has taken the place of the one in that link."))
    else:
        messages.info(
            request, say("The run in that link was made again to protect the participants. This is its replacement.")
        )
    return redirect(f"{request.study.get_absolute_url()}?run={run.pk}" if on_map and run.finished else run)
