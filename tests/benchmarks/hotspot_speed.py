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


def least_cost_of(*command):
    """Of three tries, as other work on the machine only ever adds time."""
    return min((cost_of(*command) for _ in range(3)), key=lambda cost: cost.seconds)


def main(folder):
    def ours(name, permutations=PERMUTATIONS, *more):
        return least_cost_of(
            STRESSMAP, "hotspots", folder / name, "--permutations", permutations, *more, "-o", folder / "out"
        )

    with ProcessPoolExecutor(1) as pool:  # A command's peak memory starts from that of its parent.
        sizes = pool.submit(write_towns, folder).result()
    ours("town", 19)  # Fills the cache of compiled code.
    costs = {name: ours(name) for name in sizes}
    plain = least_cost_of(sys.executable, "-m", "tests.benchmarks.plain_scan", folder / "town", PERMUTATIONS)
    print(f"plain SciPy: {plain}; we are {plain.seconds / costs['town'].seconds:.1f} times as fast")
    one = ours("town", PERMUTATIONS, "--radius", 12)
    print(f"one radius: {one}; {plain.seconds / one.seconds:.1f} times as fast")
    for name, cost in costs.items():
        print(f"{name}, {sizes[name]:,} windows: {cost}; {cost.seconds / costs['town'].seconds:.1f} times as long")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(temporary))
