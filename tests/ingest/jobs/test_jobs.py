import pytest

from analysis.errors import Refusal
from ingest.jobs import queue, worker
from ingest.jobs.models import Job


@pytest.fixture
def job_for(cast, settings, monkeypatch):
    """Queues a job that calls the given function."""

    def queued(function):
        settings.JOBS = {"test": ("ingest.jobs.queue.stand_in", "short")}
        monkeypatch.setattr(queue, "stand_in", function, raising=False)
        queue.enqueue(cast.study, "test", 7)
        return Job.objects.get().pk

    return queued


def test_a_job_delivered_twice_is_done_once(job_for):
    calls = []
    job = job_for(lambda target, progress: calls.append(target))
    worker.work(job)
    worker.work(job)
    assert (calls, Job.objects.get().state) == ([7], "done")


@pytest.mark.parametrize(
    ("error", "message"), [(Refusal("Too few."), "Too few."), (KeyError(47.1234), worker.UNEXPECTED)]
)
def test_a_failure_is_recorded_and_its_values_stay_out_of_the_log(job_for, caplog, error, message):
    def fail(target, progress):
        raise error

    worker.work(job_for(fail))
    assert Job.objects.values_list("state", "message").get() == ("failed", message)
    assert "47.1234" not in caplog.text


def test_cancelling_stops_a_running_job_at_its_next_report(job_for):
    steps = []

    def long_job(target, progress):
        queue.cancel("test", target)
        progress(0.5)
        steps.append("went on")

    worker.work(job_for(long_job))
    assert (steps, Job.objects.get().state) == ([], "cancelled")


@pytest.mark.parametrize(("attempts", "state"), [(1, "queued"), (worker.MAX_ATTEMPTS, "failed")])
def test_a_job_that_lost_its_worker(job_for, attempts, state):
    Job.objects.filter(pk=job_for(print)).update(state="running", attempts=attempts)
    worker.recover_abandoned()
    assert Job.objects.get().state == state
