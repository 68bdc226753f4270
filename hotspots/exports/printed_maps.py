"""The report's maps, drawn from the study's own data: they need no network."""

import io
from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke

from analysis.geodesy import to_metres
from analysis.messages import METRES_A_FOOT
from analysis.spatial.geometry.grid import cell_centres
from analysis.spatial.geometry.shapes import shape_in_degrees, shape_in_metres
from analysis.spatial.results.findings import CONFIRMED, Hotspot
from analysis.spatial.results.surface import Surface
from hotspots.exports.fonts import families_for
from hotspots.maps.layers import Layer, colour_of_segment
from hotspots.runs.models import Segment
from hotspots.streets.layer import credit_for, streets_within
from ingest.shapes import to_django, to_shapely
from ingest.studies.models import Study

WIDTH_INCHES = 6.8
WIDTH_PX = 1100
GROUND, INK, STRESS = "#ebeae4", "#3d4955", "#9c1f3a"
HALO = [withStroke(linewidth=2, foreground=GROUND)]
MOST_STREETS = 20_000


def printed_map(
    study: Study,
    surface: Surface,
    layer: Layer,
    hotspots: Sequence[Hotspot],
    aspect: float,
    around: Hotspot | None = None,
    segments: Sequence[Segment] = (),
) -> bytes:
    """Return a PNG of the whole surface, or of the streets `around` one hotspot. `aspect` is height over width.

    Any `segments` are drawn in place of the surface.
    """
    x, y = cell_centres(surface.keys, surface.cell_m)
    if around:
        middle, width_m = (
            np.ravel(to_metres(np.array([around.lat]), np.array([around.lon]), surface.epsg)),
            max(180.0, 2.5 * (around.radius_m or 0)),
        )
    else:
        middle, width_m = (
            np.array([x.min() + x.max(), y.min() + y.max()]) / 2,
            max(float(np.ptp(x)), float(np.ptp(y)) / aspect, 200) * 1.15,
        )
    half = np.array([width_m, width_m * aspect]) / 2
    frame = shapely.box(*(middle - half), *(middle + half))
    west, south, east, north = frame.bounds

    inches = WIDTH_INCHES / 2 if around else WIDTH_INCHES  # A place's map shares its row with a plot.
    figure = Figure((inches, inches * aspect), WIDTH_PX / inches, facecolor=GROUND)
    axes = figure.add_axes((0, 0, 1, 1))
    axes.set_axis_off()
    outlines = [shape_in_metres(hotspot.outline, surface.epsg) for hotspot in hotspots]
    _draw_streets(axes, study, frame, surface.epsg, outlines)
    if segments:
        _draw_segments(axes, segments, frame, surface.epsg)
    else:
        _draw_surface(axes, surface, layer, frame)
    for hotspot, outline in zip(reversed(hotspots), reversed(outlines), strict=True):
        sure = hotspot.status == CONFIRMED
        if frame.intersects(outline):
            axes.plot(
                *outline.exterior.xy,
                color="#5c0f2e" if sure else INK,
                lw=1.3 if sure else 0.8,
                ls="-" if sure else "--",
            )
            axes.fill(*outline.exterior.xy, color=STRESS, alpha=0.5 * sure, lw=0, zorder=1.8)
            pin = {"boxstyle": "circle,pad=0.3", "fc": STRESS if sure else "white", "ec": "white" if sure else INK}
            top = (outline.centroid.x, outline.bounds[3])
            axes.annotate(
                str(hotspot.rank),
                top,
                (0, 6),
                textcoords="offset points",
                ha="center",
                size=8,
                color="white" if sure else INK,
                bbox=pin,
            )
    width = width_m / (METRES_A_FOOT if study.units == "ft" else 1)
    bar = max(step * 10**power for power in range(7) for step in (1, 2, 5) if step * 10**power <= width / 5)
    axes.plot([0.03, 0.03 + bar / width], [0.04, 0.04], color=INK, lw=2, transform=axes.transAxes)
    axes.text(
        0.03,
        0.055,
        f"{bar:,} {study.units}; north is up",
        size=7,
        color=INK,
        transform=axes.transAxes,
        path_effects=HALO,
    )
    axes.set(xlim=(west, east), ylim=(south, north), aspect="auto")
    buffer = io.BytesIO()
    figure.savefig(buffer, format="png")
    return buffer.getvalue()


def _draw_surface(axes: Axes, surface: Surface, layer: Layer, frame: shapely.Polygon) -> None:
    x, y = cell_centres(surface.keys, surface.cell_m)
    west, south, east, north = frame.bounds
    step = surface.cell_m * np.ceil((east - west) / surface.cell_m / 500)
    edges = [np.arange(low // step * step, high + step, step) for low, high in ((south, north), (west, east))]
    counts, totals = (np.histogram2d(y, x, edges, weights=weights)[0] for weights in (None, surface.layers["rate"]))
    pixels = np.zeros((*counts.shape, 4), np.uint8)
    pixels[counts > 0] = np.c_[layer.paint(totals[counts > 0] / counts[counts > 0]), np.full((counts > 0).sum(), 130)]
    extent = (edges[1][0], edges[1][-1], edges[0][0], edges[0][-1])
    axes.imshow(pixels, origin="lower", extent=extent, interpolation="bilinear", zorder=1.5)


def _draw_segments(axes: Axes, segments: Sequence[Segment], frame: shapely.Polygon, epsg: int) -> None:
    near = to_django(shape_in_degrees(frame, epsg))
    drawn = [segment for segment in reversed(segments) if near.intersects(segment.line)]
    lines = [shapely.get_coordinates(shape_in_metres(to_shapely(segment.line), epsg)) for segment in drawn]
    colours = [colour_of_segment(segment.least_ratio, segment.passes, segment.participants) for segment in drawn]
    width = max(1.8, _in_points(axes, frame, 6))
    axes.add_collection(LineCollection(lines, colors=colours, linewidths=width, capstyle="round", zorder=1.5))


def _in_points(axes: Axes, frame: shapely.Polygon, metres: float) -> float:
    return float(metres / (frame.bounds[2] - frame.bounds[0]) * axes.bbox.width / axes.figure.dpi * 72)


def _draw_streets(axes: Axes, study: Study, frame: shapely.Polygon, epsg: int, places: list[shapely.Polygon]) -> None:
    """Draw the streets in the frame, and keep their names clear of the `places`."""
    near = streets_within(study, shape_in_degrees(frame, epsg).bounds)[:MOST_STREETS]
    streets = [(street.name, shape_in_metres(to_shapely(street.line), epsg)) for street in near]
    width_m = frame.bounds[2] - frame.bounds[0]
    points = max(0.4, _in_points(axes, frame, 12))
    lines = [shapely.get_coordinates(line) for _, line in streets]
    for colour, width in (("#d2d0c7", points + 1), ("white", points)):
        axes.add_collection(LineCollection(lines, colors=colour, linewidths=width, capstyle="round", zorder=1))

    axes.text(
        0.99, 0.01, credit_for(near), size=5.5, color=INK, ha="right", transform=axes.transAxes, path_effects=HALO
    )

    inner = frame.buffer(-width_m / 16)
    placed: dict[str, shapely.Point] = {}
    pieces = [(name, piece) for name, line in streets if name for piece in shapely.get_parts(line.intersection(inner))]
    for name, piece in sorted(pieces, key=lambda pair: -pair[1].length):
        if name in placed or piece.length < width_m / 8:
            continue
        at, ahead = (piece.interpolate(share, normalized=True) for share in (0.22, 0.27))
        if all(at.distance(other) > width_m / 9 for other in [*places, *placed.values()]):
            placed[name] = at
            angle = (np.degrees(np.arctan2(ahead.y - at.y, ahead.x - at.x)) + 90) % 180 - 90
            look: dict[str, Any] = {
                "size": 7,
                "family": families_for(name[:40]),
                "color": INK,
                "ha": "center",
                "va": "center",
                "path_effects": HALO,
                "parse_math": False,
            }
            # Put the name beside the street, so that it does not cover the colour that shows the result.
            beside = (points / 2 + 5) * np.exp(1j * np.radians(angle + 90))
            offset = {"xytext": (beside.real, beside.imag), "textcoords": "offset points"}
            axes.annotate(name[:40], (at.x, at.y), rotation=angle, rotation_mode="anchor", **look | offset)
