"""`stressmap hotspots` with 9,999 permutations: `python -m tests.benchmarks.hotspot_speed`."""

import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from pathlib import Path

from analysis.simulation.study import simulate
from tests.benchmarks.measuring import cost_of
from tests.support.installation import STRESSMAP
from tests.support.streets import joined
from tests.support.towns import as_csv

PERMUTATIONS = 9999


def write_towns(folder):
    town = simulate(1, stressors=8).windows()
    towns = {
        "town": town,
        "ten times the people": simulate(1, people=300, stressors=8).windows(),
        "two towns 500 km apart": joined(town, replace(town, lat=town.lat - 4.5)),
    }
    for name, windows in towns.items():
        (folder / name).write_text(as_csv(windows))
    return {name: len(windows) for name, windows in towns.items()}


def least_costs_of(commands):
    """Other work on the machine only ever adds time, and comes in spells. So the commands take five turns each."""
    turns = [{name: cost_of(*command) for name, command in commands.items()} for _ in range(5)]
    return {name: min((turn[name] for turn in turns), key=lambda cost: cost.seconds) for name in commands}


def main(folder):
    def ours(name, permutations=PERMUTATIONS, *more):
        return STRESSMAP, "hotspots", folder / name, "--permutations", permutations, *more, "-o", folder / "out"

    with ProcessPoolExecutor(1) as pool:  # A command's peak memory starts from that of its parent.
        sizes = pool.submit(write_towns, folder).result()
    cost_of(*ours("town", 19))  # Fills the cache of compiled code.
    others = {
        "plain": (sys.executable, "-m", "tests.benchmarks.plain_scan", folder / "town", PERMUTATIONS),
        "one": ours("town", PERMUTATIONS, "--radius", 12),
    }
    costs = least_costs_of(others | {name: ours(name) for name in sizes})
    plain, one = costs.pop("plain"), costs.pop("one")
    print(f"plain SciPy: {plain}; we are {plain.seconds / costs['town'].seconds:.1f} times as fast")
    print(f"one radius: {one}; {plain.seconds / one.seconds:.1f} times as fast")
    for name, cost in costs.items():
        print(f"{name}, {sizes[name]:,} windows: {cost}; {cost.seconds / costs['town'].seconds:.1f} times as long")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(temporary))
