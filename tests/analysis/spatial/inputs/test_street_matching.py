from dataclasses import replace

import numpy as np
import pytest
import shapely

from analysis.simulation.study import simulate
from analysis.simulation.town import EPSG, ORIGIN_M, in_degrees
from analysis.spatial.geometry.shapes import shape_in_degrees
from analysis.spatial.inputs.sample import take_sample
from analysis.spatial.inputs.street_matching import matched
from tests.support.streets import street_walks
from tests.support.towns import drifting, street_lines


def streets(*lines):
    return [shape_in_degrees(shapely.LineString(np.add(line, ORIGIN_M)), EPSG) for line in lines]


def walked(*corners):
    """At 1 m/s, with faultless fixes."""
    path = shapely.LineString(corners)
    points = shapely.get_coordinates(path.interpolate(np.arange(path.length)))
    lat, lon = in_degrees(points)
    windows = replace(street_walks(people=1, trips_each=1, length_m=len(points)), lat=lat, lon=lon)
    return take_sample(windows, EPSG), points


def in_metres(sample):
    return np.c_[sample.x, sample.y] - ORIGIN_M


def test_drifting_trips_come_nearer_to_where_people_were():
    study = drifting(simulate(0, people=4, trips_each=3), np.random.default_rng(0))
    sample, truth = take_sample(study.windows(), EPSG), np.vstack([walk.position for walk in study.walks])
    along, street = matched(sample, street_lines(study.town), EPSG)
    before, after = (np.sqrt(np.mean(np.sum((in_metres(each) - truth) ** 2, axis=1))) for each in (sample, along))
    assert after < 0.82 * before  # The error along the street stays, so 0.71 is about the best.
    assert np.mean(street >= 0) > 0.95


def test_a_moment_nearer_to_a_parallel_street_does_not_hop_to_it():
    sample, _ = walked((0, 0), (100, 0), (108, 13), (116, 0), (300, 0))
    along, street = matched(sample, streets([(0, 0), (300, 0)], [(0, 20), (300, 20)]), EPSG)
    assert set(street) == {0}
    assert in_metres(along)[:, 1] == pytest.approx(0, abs=0.05)


def test_somebody_who_crosses_a_park_is_left_alone_there():
    sample, points = walked((-300, 3), (0, 3), (120, 100), (120, 400))
    along, street = matched(sample, streets([(-300, 0), (120, 0)], [(120, 0), (120, 400)]), EPSG)
    in_park = (points[:, 1] > 18) & (points[:, 0] < 100)
    assert in_metres(along)[in_park] == pytest.approx(points[in_park], abs=0.01)
    assert set(street[in_park]) == {-1}
    assert (street[100], street[-100]) == (0, 1)


@pytest.mark.parametrize("lines", [[], [[(5000, 0), (5000, 100)]], [[(5000, 0), (5000, 0)]]])
def test_a_layer_of_another_place_changes_nothing(lines):
    sample, _ = walked((0, 0), (100, 0))
    along, street = matched(sample, streets(*lines), EPSG)
    assert (along.x.tolist(), set(street)) == (sample.x.tolist(), {-1})
