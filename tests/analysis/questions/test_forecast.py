"""Forecasts against simulation. The benchmark `forecasts` does the same in whole towns."""

import numpy as np
import pytest
import shapely
from scipy.stats import chi2

from analysis.questions.forecast import Plan, forecast
from analysis.questions.kinds import in_classes
from analysis.questions.named_places import check_places
from analysis.spatial.inputs.settings import Settings
from analysis.spatial.results.surface import ruled_out_ratio
from analysis.spatial.search import find_hotspots
from tests.support.files import METRE
from tests.support.streets import street_walks

PLACES = [("", shapely.Point(8, 47 + metres * METRE)) for metres in range(100, 900, 100)]


def test_a_stressor_of_the_forecast_size_is_mostly_confirmed_and_half_of_it_mostly_not():
    reach = forecast(Plan(8, 6, 0.9, minutes_a_day=15 / 1.1, usable_share=1, episodes_an_hour=8))["average"]
    assert reach.passes == 48

    def confirmed(share):
        studies = (street_walks([300], length_m=900, share=share, seed=seed) for seed in range(30))
        return np.mean([check_places(each, PLACES, Settings())[2].answer.status == "confirmed" for each in studies])

    assert confirmed(reach.named / 2) < 0.6 < confirmed(reach.named)


def test_naming_places_needs_about_half_the_passes_and_a_tiny_study_shows_nothing():
    assert forecast(Plan(15, 14, 10))["busy"].named == pytest.approx(forecast(Plan(30, 14, 10))["busy"].searched, 0.1)
    assert forecast(Plan(2, 1, 50))["busy"].searched is None


def test_what_is_ruled_out_is_the_upper_limit_of_a_poisson_count():
    counts = np.arange(30.0)
    assert ruled_out_ratio(counts, np.full(30, 2.0)) == pytest.approx(chi2.ppf(0.95, 2 * counts + 2) / 4, rel=0.02)


def test_more_passes_rule_out_more():
    few, many = (find_hotspots(street_walks(trips_each=trips, seed=1), Settings(permutations=19)) for trips in (2, 20))
    assert 1 < many.ruled_out_ratio < few.ruled_out_ratio / 2


def test_a_measure_with_many_values_is_cut_into_thirds():
    features = [(str(cars), None) for cars in range(100, 4000, 100)] + [("", None)]
    values = [value for value, _ in in_classes(features)]
    assert values == ["100 to 1300"] * 13 + ["1400 to 2600"] * 13 + ["2700 to 3900"] * 13 + [""]
