"""300 phones beside a map, and a look at 100,000 known files: `python -m tests.benchmarks.feeds [phones] [looks]`."""

import json
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from urllib.request import Request, urlopen

import numpy as np

from analysis.simulation.device_files import e4_zip
from tests.support import phone_apps
from tests.support.buckets import KEY, SECRET, portal_path, s3_bucket
from tests.support.cluster import call, free_port, token_for
from tests.support.files import START, eda_recording, northward
from tests.support.installation import Installation

PHONES, STEP_S, SENDING_S = 300, 5, 120
FILES = 100_000


def step(installation, name, *arguments):
    script = f"from tests.benchmarks.feeds import {name}; {name}(*{arguments!r})"
    return installation.manage("shell", "-v0", "-c", script)


def enrol_phones():
    """Prints their addresses. Each has half an hour of recording."""
    from ingest.accounts.credentials import owner
    from ingest.formats.core.contents import File
    from ingest.phones.addresses import phone_path
    from ingest.studies.models import Study
    from ingest.studies.registry import create_study, enrol
    from ingest.uploads.originals import accept

    study = create_study(Study(slug="phones", name="Phones"), owner())
    for number in range(PHONES):
        person = enrol(study, f"P{number}")
        accept(person, File("band.zip", e4_zip(eda_recording(1800, level=1 + number / 50, seed=number))))
        print(phone_path(person))


def phones(folder):
    with Installation(folder / "phones") as installation:
        installation.manage("migrate", "-v0")
        installation.manage("shell", "-v0", "-c", "from tests.benchmarks.map_speed import fill; fill()")
        paths = step(installation, "enrol_phones").split()
        installation.serve()
        installation.query("UPDATE studies_study SET revision = 1 WHERE slug = 'big'")
        installation.settled("big")
        installation.settled("phones")
        token, rng = token_for(installation), np.random.default_rng(0)
        run = json.loads(call(installation, token, "/big/runs"))["items"][0]["id"]

        def map_waits(seconds):
            waits, end = [], time.monotonic() + seconds
            while time.monotonic() < end:
                for path in ("hotspots", f"tiles/rate/15/{16797 + len(waits) % 3}/10428.png"):
                    began = time.perf_counter()
                    call(installation, token, f"/big/runs/{run}/{path}")
                    waits.append(time.perf_counter() - began)
                time.sleep(0.1)
            return np.percentile(waits, 95)

        def post(path, body, kind):
            began = time.perf_counter()
            urlopen(Request(installation.url + path, body.encode(), {"Content-Type": kind})).close()
            return time.perf_counter() - began

        def walk(number, path, track):
            waits, began = [], time.monotonic() + STEP_S * number / PHONES
            post(path, *next(phone_apps.overland(track[: -SENDING_S // STEP_S], 1000)))
            for turn, request in enumerate(phone_apps.owntracks(track[-SENDING_S // STEP_S :])):
                time.sleep(max(began + STEP_S * (turn + 1) - time.monotonic(), 0))
                waits.append(post(path, *request))
            return waits

        tracks = [northward(1800, START, 47 + rng.random() / 99, 8 + rng.random() / 99)[::STEP_S] for _ in paths]
        idle = map_waits(15)
        with ThreadPoolExecutor(PHONES) as pool:
            walks = pool.map(walk, range(PHONES), paths, tracks)
            time.sleep(2 * STEP_S)
            # A phone's batch is due every half hour. Here the phones' turns come three times as fast.
            installation.query(
                "UPDATE phones_phone SET waiting_since = now() - interval '1 s' * (1800 - participant_id %% %s * 2)",
                PHONES,
            )
            busy, waits = map_waits(SENDING_S - 2 * STEP_S), np.concatenate(list(walks))
        batches = installation.query("SELECT count(*) FROM phones_phone WHERE next_batch IS NOT NULL")[0][0]
        print(f"{len(waits):,} fixes answered, 95 % within {1000 * np.percentile(waits, 95):.0f} ms; {batches} batches")
        print(f"the map: 95 % within {1000 * busy:.0f} ms, {busy / idle:.1f} times as long as without phones")
        began, status = time.perf_counter(), installation.settled("phones")
        print(f"all batches and their run: {time.perf_counter() - began:.0f} s;", status, flush=True)


def timed_look(address, server=""):
    """In this process's own time, as most of the rest is the stand-in server's."""
    from ingest.accounts.credentials import owner
    from ingest.sources.keys import Key
    from ingest.sources.look_job import _hash, look_at
    from ingest.sources.models import SeenFile, Source
    from ingest.sources.stores import store_of
    from ingest.sources.watching import try_source, watch
    from ingest.studies.registry import study_for_import

    source = Source(study=study_for_import("looks", owner(), None), address=address, server=server)
    try_source(source, Key(KEY, SECRET))
    source, began = watch(source, "benchmark"), time.process_time()
    entries = list(store_of(source).entries([]))
    listing_s = time.process_time() - began
    SeenFile.objects.bulk_create((SeenFile(source=source, path=_hash(e.path), stamp=e.stamp) for e in entries), 5000)
    began, look = time.process_time(), look_at(source)
    seconds = time.process_time() - began
    print(f"{look.known:,} known, {look.stored} new: {seconds:.1f} s, {seconds / listing_s:.1f} times the bare listing")


def looks(folder):
    from moto.core import DEFAULT_ACCOUNT_ID
    from moto.s3.models import s3_backends

    port = free_port()
    with Installation(folder / "looks") as installation, s3_bucket(port, "portal"):
        installation.manage("migrate", "-v0")
        backend = s3_backends[DEFAULT_ACCOUNT_ID]["aws"]
        for number in range(FILES):
            path = portal_path(f"{number // 48 % 100:04}", f"{number}.avro", f"2024-04-{number // 4800 + 1:02}")
            (folder / "files" / path).parent.mkdir(parents=True, exist_ok=True)
            (folder / "files" / path).touch()
            backend.put_object("portal", path, b"")
        print("a folder:", step(installation, "timed_look", str(folder / "files")), flush=True)
        print("a bucket:", step(installation, "timed_look", "s3://portal/", f"http://127.0.0.1:{port}"), flush=True)
        backend.buckets["portal"].keys.clear()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        for part in sys.argv[1:] or ("phones", "looks"):
            {"phones": phones, "looks": looks}[part](Path(temporary))
