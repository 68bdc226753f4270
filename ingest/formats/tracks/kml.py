"""KML tracks: a `gx:Track`, or points that each have a time stamp. A KMZ is a zip of one."""

from xml.etree.ElementTree import Element

from ingest.formats.core.contents import Contents, File, ReadOptions
from ingest.formats.core.faults import BadFile
from ingest.formats.core.xml_files import elements, root_name
from ingest.formats.tracks.fixes import Point, track_from_text


def recognises(file: File) -> bool:
    return root_name(file) == "kml"


def read(file: File, options: ReadOptions) -> Contents:
    warnings: list[str] = []
    tracked: list[Point] = []
    marked: list[Point] = []
    for found in elements(file, ["Track", "Placemark"], warnings):
        if found.tag == "Track":
            tracked += _track(file, found)
        elif (place := found.findtext(".//coordinates")) is not None:  # A line has no times, and is refused as such.
            is_point = found.find(".//Point") is not None
            time = found.findtext("TimeStamp/when") or found.findtext("TimeSpan/begin")
            marked.append(
                _point(time if is_point else None, (found.findtext(".//Point/coordinates") or place).split(","))
            )
    return track_from_text("kml", file.name, tracked or marked, options, warnings=warnings)


def _track(file: File, track: Element) -> list[Point]:
    times, places = track.findall("when"), track.findall("coord")
    if times and len(times) != len(places):
        raise BadFile(file.name, f"a track has {len(times):,} times for {len(places):,} points.", code="damaged")
    return [
        _point(times[number].text if times else None, (place.text or "").replace(",", " ").split())
        for number, place in enumerate(places)
    ]


def _point(time: str | None, coordinates: list[str]) -> Point:
    lon, lat, *_ = [*coordinates, "", ""]
    return time, "".join(lat.split()[:1]), lon, None
