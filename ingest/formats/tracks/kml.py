"""KML tracks: a `gx:Track`, or points that each have a time stamp. A KMZ is a zip of one."""

from xml.etree.ElementTree import Element

from analysis.messages import say
from ingest.formats.core.contents import Contents, File, ReadOptions
from ingest.formats.core.faults import BadFile
from ingest.formats.core.xml_files import elements, root_name
from ingest.formats.tracks.fixes import track_from_text
from ingest.formats.tracks.points import Point, point_with, properties_in, roles_among


def recognises(file: File) -> bool:
    return root_name(file) == "kml"


def read(file: File, options: ReadOptions) -> Contents:
    warnings: list[str] = []
    return track_from_text("kml", file.name, points_in(file, warnings), options, warnings=warnings)


def points_in(file: File, warnings: list[str]) -> list[Point]:
    tracked: list[Point] = []
    marked: list[Point] = []
    tracks, folders = 0, 1
    for found in elements(file, ["Track", "Placemark"], warnings, between=["Folder"]):
        if found.tag == "Folder":
            folders += 1
        elif found.tag == "Track":
            tracks += 1
            tracked += _track(file, found, str(tracks))
        elif (place := found.findtext(".//coordinates")) is not None:
            roles = roles_among(properties_in([*found.iter("Data"), *found.iter("SimpleData")]))
            time = found.findtext("TimeStamp/when") or found.findtext("TimeSpan/begin")
            if found.find(".//Point") is None:  # A line has no times, and is refused as such.
                roles, time = {}, None
            corner = (found.findtext(".//Point/coordinates") or place).split(",")
            marked.append(_point({"device": str(folders)} | roles, time, corner))
    return tracked or marked


def _track(file: File, track: Element, device: str) -> list[Point]:
    times, places = track.findall("when"), track.findall("coord")
    if times and len(times) != len(places):
        raise BadFile(
            file.name,
            say("a track has {count:,} times for {other_count:,} points.", count=len(times), other_count=len(places)),
            code="damaged",
        )
    arrays = {each.get("name", ""): each for each in track.iter("SimpleArrayData") if len(each) == len(places)}
    return [
        _point(
            {"device": device} | roles_among({name: values[number].text for name, values in arrays.items()}),
            times[number].text if times else None,
            (place.text or "").replace(",", " ").split(),
        )
        for number, place in enumerate(places)
    ]


def _point(roles: dict[str, str], time: str | None, coordinates: list[str]) -> Point:
    lon, lat, *_ = [*coordinates, "", ""]
    return point_with(roles, time=time, lat="".join(lat.split()[:1]), lon=lon)
