"""The map of 300 people under ten readers: `python -m tests.benchmarks.map_speed`."""

import json
import math
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
from playwright.sync_api import sync_playwright

from tests.browser.chromium import find_chromium
from tests.support.cluster import call, token_for
from tests.support.installation import Installation

READERS = 10
REQUESTS_EACH = 150


def fill():
    """Run by `manage.py shell`."""
    from analysis.simulation.device_files import streets_geojson
    from analysis.simulation.study import simulate
    from hotspots.streets.layer import replace_streets
    from ingest.formats.core.contents import File

    town = simulate(1, people=300, stressors=8)
    replace_streets(stored_study(town), File("streets", streets_geojson(town.town)))


def stored_study(town):
    """Scored trips straight into the database, as reading them is timed elsewhere."""
    from analysis.signals.timeline import Timeline
    from analysis.trips import ScoredTrip
    from ingest.accounts.credentials import owner
    from ingest.studies.models import Study
    from ingest.studies.registry import create_study, enrol
    from ingest.trips.rows import store_trip

    study = create_study(Study(slug="big", name="Big", simulated=True), owner())
    parts = np.split(np.arange(len(windows := town.windows())), np.cumsum([len(walk) for walk in town.walks])[:-1])
    for walk, rows in zip(town.walks, parts, strict=True):
        own, unknown, ok = windows[rows], np.full(len(walk), np.nan), np.zeros(len(walk), int)
        series = own.lat, own.lon, own.stress * 0.9, ok, own.activity, unknown, unknown
        trip = ScoredTrip(walk.participant, str(walk.start), walk.start, *series)
        store_trip(enrol(study, walk.participant), trip, Timeline(len(walk), {"button": ok}), "simulated", "")
    return study


def seconds_until_usable(installation):
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=find_chromium(playwright)).new_page()
        link, began = installation.link(), time.perf_counter()
        page.goto(link)
        page.get_by_role("button", name="Sign in").click()
        page.goto(f"{installation.url}/studies/big/")
        page.wait_for_selector("body[data-loaded]")
        return time.perf_counter() - began


def reader(installation, token, run, places, seed):
    """Without a pause, and never from a cache: four tiles near a hotspot for each call of the API."""
    rng, waits = np.random.default_rng(seed), {"tiles": [], "API": []}
    for number in range(REQUESTS_EACH):
        (lon, lat), zoom = places[rng.integers(len(places))] + rng.normal(0, 0.0005, 2), int(rng.integers(14, 20))
        column, row = (lon + 180) / 360 * 2**zoom, (1 - math.asinh(math.tan(math.radians(lat))) / math.pi) / 2 * 2**zoom
        tile = f"/runs/{run}/tiles/{rng.choice(['rate', 'density', 'coverage'])}/{zoom}/{int(column)}/{int(row)}.png"
        kind, path = (
            ("tiles", tile)
            if number % 5
            else ("API", rng.choice([f"/runs/{run}/hotspots", "/runs", "/trips", "/participants"]))
        )
        began = time.perf_counter()
        call(installation, token, f"/big{path}")
        waits[kind].append(time.perf_counter() - began)
    return waits


def main(folder):
    with Installation(folder / "home") as installation:
        installation.serve()
        installation.manage("shell", "-v0", "-c", "from tests.benchmarks.map_speed import fill; fill()")
        print(installation.settled("big"))
        print(f"map usable after {seconds_until_usable(installation):.2f} s, on the first visit")
        token = token_for(installation)
        run = json.loads(call(installation, token, "/big/runs"))["items"][0]["id"]
        spots = json.loads(call(installation, token, f"/big/runs/{run}/hotspots"))["items"]
        places = np.array([[spot["properties"][name] for name in ("lon", "lat")] for spot in spots])
        with ThreadPoolExecutor(READERS) as pool:
            results = list(pool.map(lambda seed: reader(installation, token, run, places, seed), range(READERS)))
        for kind in ("tiles", "API"):
            median, slow = 1000 * np.percentile([wait for waits in results for wait in waits[kind]], [50, 95])
            print(f"{kind}: median {median:.0f} ms, 95 % within {slow:.0f} ms")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(temporary))
