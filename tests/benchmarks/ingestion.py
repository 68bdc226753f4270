"""Hours ingested a minute, and a burst of uploads: `python -m tests.benchmarks.ingestion`."""

import json
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import psutil
from django.conf import settings
from django.core.files.base import ContentFile
from django.test.client import BOUNDARY, MULTIPART_CONTENT, encode_multipart

from analysis.simulation.device_files import study_files
from analysis.simulation.study import simulate
from tests.support.cluster import call, cluster, token_for
from tests.support.files import write_study_folder
from tests.support.paths import DATA

OTHER_PARTS = [["web", "--bind", "0.0.0.0:8000"], ["worker", "--queues", "long"], ["scheduler"]]
SHORT_JOBS = "SELECT FROM jobs_job WHERE state IN ('queued', 'running') AND kind IN ('read', 'score')"


def wait_for_scoring(parts):
    while parts.query(SHORT_JOBS + " LIMIT 1"):
        time.sleep(0.5)


def hours_a_minute(parts, folder):
    """Timed from the moment at which the workers are let loose on the stored files."""
    parts.run("import", write_study_folder(folder / "warm"), "--study", "warm", "--wait")
    worker = psutil.Process(parts.started[0].pid)
    paused = [worker, *worker.children()]
    for process in paused:
        process.suspend()
    parts.run("import", DATA / "stress-exercise", "--study", "timed")
    began = time.perf_counter()
    for process in paused:
        process.resume()
    wait_for_scoring(parts)
    minutes = (time.perf_counter() - began) / 60
    return parts.status("timed")["windows"] / 3600 / minutes


def burst(parts):
    token, files = token_for(parts), list(study_files(simulate(0, people=15, trips_each=10)))
    call(parts, token, "", {"slug": "burst", "name": "Burst"})
    run = json.loads(call(parts, token, "/warm/runs"))["items"][0]["id"]

    def send(code, name, data):
        body = encode_multipart(BOUNDARY, {"participant": code, "files": ContentFile(data, name)})
        return len(json.loads(call(parts, token, "/burst/uploads", body, MULTIPART_CONTENT))["uploads"])

    with ThreadPoolExecutor(10) as pool:
        sent, waits = [pool.submit(send, *file) for file in files], []
        while not all(each.done() for each in sent) or parts.query(SHORT_JOBS + " LIMIT 1"):
            for path in ("hotspots", "tiles/rate/15/16798/10428.png"):
                began = time.perf_counter()
                call(parts, token, f"/warm/runs/{run}/{path}")
                waits.append(time.perf_counter() - began)
            time.sleep(0.2)
    status, accepted = parts.settled("burst"), sum(each.result() for each in sent)
    print(f"burst: {accepted} of {len(files)} accepted, {status['trips']} trips, {status['failed']} failed")
    print(f"meanwhile the map answered {len(waits)} times, 95 % within {1000 * np.percentile(waits, 95):.0f} ms")


def main(folder):
    rates = []
    for workers in (1, 2):
        commands = [["worker", "--queues", "short", "--processes", str(workers)], *OTHER_PARTS]
        with cluster(folder / str(workers), commands) as parts:
            rates.append(hours_a_minute(parts, folder))
            print(f"{workers} workers: {rates[-1]:.0f} h a minute, {rates[-1] / rates[0]:.2f} times one", flush=True)
            if workers == 2:
                hours = sum(parts.status(study)["windows"] for study in ("warm", "timed")) / 3600
                sizes = "SELECT sum(pg_total_relation_size(relid)) FROM pg_stat_user_tables WHERE relname ~ '^trips'"
                for title, sql in (("database", sizes), ("files", "SELECT sum(size) FROM uploads_upload")):
                    print(f"{title}: {float(parts.query(sql)[0][0]) / 1e6 / hours:.2f} MB an hour")
                burst(parts)


if __name__ == "__main__":
    settings.configure()  # For the encoder of uploads
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(temporary))
