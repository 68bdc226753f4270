"""The `streets` job: fetch an area from OpenStreetMap. The Overpass server is sent only a rounded bounding box."""

import math
from http import HTTPStatus
from urllib.parse import urlsplit

import requests
import shapely
from django.conf import settings
from django.db import transaction

from analysis.arrays import Progress
from analysis.errors import Refusal
from analysis.messages import say
from hotspots.streets.layer import store_streets
from hotspots.streets.models import Fetch
from ingest.formats.core.contents import File
from ingest.formats.layers.features import read_layer
from ingest.formats.layers.osm import POINTS, is_osm, is_out_of_service
from ingest.jobs.queue import enqueue
from ingest.privacy.actions import Action
from ingest.privacy.log import record
from ingest.shapes import to_django, to_shapely
from ingest.studies.access import StudyRequest

_LARGEST_KM2 = 150
_LARGEST_BYTES = 2**28
_PATIENCE_S = 180
_BUSY = (429, 502, 503, 504)
_STEPS_A_DEGREE = 200


def server_name() -> str:
    """Return the Overpass server's host name, or "" if fetching is turned off."""
    return urlsplit(settings.OVERPASS_URL).hostname or ""


@transaction.atomic
def ask_for_streets(request: StudyRequest, area: shapely.Polygon) -> None:
    _check_turned_on()
    west, south, east, north = area.bounds
    if west < -180 or east > 180:
        raise Refusal(say("The area must lie between 180° west and 180° east. Upload an extract instead."))
    if (km2 := (east - west) * (north - south) * 111**2 * math.cos(math.radians(area.centroid.y))) > _LARGEST_KM2:
        raise Refusal(
            say(
                "The area spans {km2:,.0f} km². Draw at most {largest_km2} km², or upload an extract.",
                km2=km2,
                largest_km2=_LARGEST_KM2,
            )
        )
    Fetch.objects.update_or_create(study=request.study, defaults={"area": to_django(area)})
    enqueue(request.study, "streets", request.study.pk)
    record(request, Action.ASKED_FOR_STREETS(server=server_name()))


def fetch_streets(study_id: int, progress: Progress) -> None:
    fetch = Fetch.objects.select_related("study").filter(pk=study_id).first()
    if fetch is None:
        return
    _check_turned_on()
    area = to_shapely(fetch.area)
    extract = File(say("The answer of {server}", server=server_name()), _answer_to(_query(area)))
    if is_out_of_service(extract):
        raise Refusal(
            say(
                "{server_name} is too busy or is down. Try again later, or upload an extract.",
                server_name=server_name(),
            )
        )
    if not is_osm(extract):
        raise Refusal(
            say(
                "{server_name} answered with something else than OpenStreetMap data. Check the setting.",
                server_name=server_name(),
            )
        )
    drawn = [each for each in read_layer(extract, of_streets=True) if area.intersects(each.shape)]
    if not any(isinstance(each.shape, shapely.LineString) for each in drawn):
        raise Refusal(say("OpenStreetMap has no street in that area. The street layer is as it was."))
    with transaction.atomic():
        progress(1)  # Raises if a street file that was uploaded meanwhile has cancelled this job.
        store_streets(fetch.study, drawn, from_osm=True)


def _check_turned_on() -> None:
    if not server_name():
        raise Refusal(say("This installation fetches no streets: STRESSMAP_OVERPASS_URL is empty. Upload an extract."))


def _query(area: shapely.Polygon) -> str:
    west, south, east, north = (side * _STEPS_A_DEGREE for side in area.bounds)
    steps = (math.floor(south), math.floor(west), math.ceil(north), math.ceil(east))
    box = ",".join(f"{step / _STEPS_A_DEGREE:.3f}" for step in steps)
    wanted = f'way["highway"]({box});node["highway"~"^({"|".join(POINTS)})$"]({box});wr["leisure"="park"]({box});'
    wanted += f'wr["place"="square"]({box});relation["highway"="pedestrian"]({box});'
    return f"[out:xml][timeout:{_PATIENCE_S}];({wanted});(._;>;);out body;"


def _answer_to(query: str) -> bytes:
    data = bytearray()
    try:
        with requests.post(
            settings.OVERPASS_URL,
            {"data": query},
            headers={"User-Agent": "Stressmap"},
            hooks={"response": _keep_the_post},
            timeout=_PATIENCE_S + 30,
            stream=True,
        ) as response:
            if response.status_code != HTTPStatus.OK:
                is_busy = response.status_code in _BUSY
                advice = say("It is busy: try again later.") if is_busy else say("Upload an extract instead.")
                raise Refusal(
                    say(
                        "{server_name} answered {status_code}. {advice}",
                        server_name=server_name(),
                        status_code=response.status_code,
                        advice=advice,
                    )
                )
            for piece in response.iter_content(2**20):
                data += piece
                if len(data) > _LARGEST_BYTES:
                    raise Refusal(say("OpenStreetMap has too much in that area. Draw a smaller one."))
    except requests.TooManyRedirects:
        raise Refusal(
            say("{server_name} redirects without end. Check the setting.", server_name=server_name())
        ) from None
    except requests.RequestException:
        raise Refusal(
            say("{server_name} could not be reached. Try again later, or upload an extract.", server_name=server_name())
        ) from None
    return bytes(data)


def _keep_the_post(response: requests.Response, **_: object) -> None:
    """Treat a 301 or 302 as a 307. Otherwise `requests` would follow it with a GET and drop the query."""
    if response.status_code in (HTTPStatus.MOVED_PERMANENTLY, HTTPStatus.FOUND):
        response.status_code = HTTPStatus.TEMPORARY_REDIRECT
