"""Memory, time and seams of long wearings, and the cost of a new file: `python -m tests.benchmarks.long_wearings`."""

import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np

from analysis.recording import Recording, Signal
from analysis.signals.cleaning import clean
from analysis.simulation.device_files import e4_zip
from analysis.stress.catalogue import load_detector
from analysis.stress.scoring import score_trips
from analysis.stress.scoring.scores import Scores
from ingest.formats.core.contents import File, ReadOptions
from ingest.formats.folders.study_folder import load
from ingest.formats.registry import read_file
from tests.benchmarks.measuring import cost_of
from tests.support.days import per_second
from tests.support.devices import embraceplus_files
from tests.support.installation import STRESSMAP, Installation
from tests.support.paths import DATA

START = 1_750_000_000


def long_wearing(hours):
    """Real sessions of tasks and of cycling, end to end. The EDA grows a little, or the repeats would be left out."""
    paths = [path for kind in ("tasks", "cycling") for path in sorted(DATA.glob(f"stress-exercise/*/{kind}.zip"))[2:9]]
    sessions, signals = [read_file(load(path), ReadOptions()).recordings[0] for path in sorted(paths)], {}
    for name in ("eda", "bvp", "temperature", "acceleration"):
        rate_hz = getattr(sessions[0], name).rate_hz
        pieces = [getattr(each, name).values[: int(int(each.end - each.start - 5) * rate_hz)] for each in sessions]
        values = np.concatenate(pieces)
        values = values[np.arange(int(hours * 3600 * rate_hz)) % len(values)]
        signals[name] = Signal(START, rate_hz, values * np.linspace(1, 1.1, len(values)) if name == "eda" else values)
    return Recording(**signals)


def write(folder, hours):
    wearing = long_wearing(hours)
    (folder / f"{hours}.zip").write_bytes(e4_zip(wearing))
    (folder / f"{hours}").mkdir()
    for name, data in embraceplus_files(wearing):
        (folder / f"{hours}" / name).write_bytes(data)


def lengths(folder):
    for hours in (20, 160):
        with ProcessPoolExecutor(1) as pool:  # A command's peak memory starts from that of its parent.
            pool.submit(write, folder, hours).result()
        for title, name in (("an E4 zip", f"{hours}.zip"), ("EmbracePlus files", f"{hours}")):
            print(
                f"{hours} h in {title}:", cost_of(STRESSMAP, "score", folder / name, "-o", folder / "out"), flush=True
            )
    print(
        "160 h with general:",
        cost_of(STRESSMAP, "score", folder / "160.zip", "--model", "general", "-o", folder / "out"),
    )


def seams():
    """Against the same wearing scored in one piece."""
    wearing = long_wearing(48)
    signals = clean([wearing])
    for detector in map(load_detector, ("responses", "general")):
        whole, trips = Scores.of(signals, detector.detect(signals)), list(score_trips("P", [wearing], [], detector))
        for name, within in (("quality", 0), ("probability", 0.01), ("evidence", 0.01), ("heart_rate", 1)):
            differs = ~np.isclose(per_second(trips, name), whole.series[name], 0, within, equal_nan=True)
            print(f"{detector.name}, {name}: {differs.mean():.3%} of windows differ by more than {within}")
        flags = per_second(trips, "stress") != (whole.series["probability"] > 0.5)
        print(f"{detector.name}: {flags.mean():.3%} of the stress flags differ, in {len(trips)} trip")


def one_more_file(folder):
    """The jobs `read` and `score` for a file of half an hour, as a worker does them."""
    from ingest.accounts.credentials import owner
    from ingest.jobs.models import Job
    from ingest.jobs.worker import work
    from ingest.studies.models import Study
    from ingest.studies.registry import create_study, enrol
    from ingest.uploads.originals import accept

    study, paths = create_study(Study(slug="long", name="Long"), owner()), sorted(Path(folder).iterdir())

    def seconds_for(code, files):
        for path in files:
            accept(enrol(study, code), File(path.name, path.read_bytes()))
        began = time.perf_counter()
        for kind in ("read", "score"):
            for job in Job.objects.filter(state=Job.State.QUEUED, kind=kind):
                work(job.pk)
        assert not Job.objects.exclude(state=Job.State.DONE)
        return time.perf_counter() - began

    alone = []
    for number, path in enumerate(paths[:8]):
        alone.append(seconds_for(f"alone{number}", [path]))
    study.uploads.update(excluded=True)  # Or the long wearing would be held as their copy.
    alone, late = np.median(alone), paths[20:300:40]
    seconds_for("P", [path for path in paths[:-12] if path not in late])
    print(f"a file alone: {alone:.2f} s")
    for title, files in (("that fills a gap", late), ("at the end", paths[-12:])):
        seconds = np.mean([seconds_for("P", [path]) for path in files])
        print(f"a file {title} of 160 h: {seconds:.2f} s, {seconds / alone:.1f} times as long")


def main(folder):
    lengths(folder)
    seams()
    with Installation(folder / "home") as installation:
        installation.manage("migrate", "-v0")
        step = f"from tests.benchmarks.long_wearings import one_more_file; one_more_file({str(folder / '160')!r})"
        print(installation.manage("shell", "-v0", "-c", step))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(temporary))
