import pytest

from analysis.errors import Refusal
from ingest.jobs import queueing, working
from ingest.jobs.models import Job


@pytest.fixture
def queue(cast, settings, monkeypatch):
    """Queues a job that calls the given function."""

    def queued(function):
        settings.JOBS = {"test": ("ingest.jobs.queueing.stand_in", "short")}
        monkeypatch.setattr(queueing, "stand_in", function, raising=False)
        queueing.enqueue(cast.study, "test", 7)
        return Job.objects.get().pk

    return queued


def test_a_job_delivered_twice_is_done_once(queue):
    calls = []
    job = queue(lambda target, progress: calls.append(target))
    working.work(job)
    working.work(job)
    assert (calls, Job.objects.get().state) == ([7], "done")


@pytest.mark.parametrize(
    ("error", "message"), [(Refusal("Too few."), "Too few."), (KeyError(47.1234), working.UNEXPECTED)]
)
def test_a_failure_is_recorded_and_its_values_stay_out_of_the_log(queue, caplog, error, message):
    def fail(target, progress):
        raise error

    working.work(queue(fail))
    assert Job.objects.values_list("state", "message").get() == ("failed", message)
    assert "47.1234" not in caplog.text


def test_cancelling_stops_a_running_job_at_its_next_report(queue):
    steps = []

    def long_job(target, progress):
        queueing.cancel("test", target)
        progress(0.5)
        steps.append("went on")

    working.work(queue(long_job))
    assert (steps, Job.objects.get().state) == ([], "cancelled")


@pytest.mark.parametrize(("attempts", "state"), [(1, "queued"), (working.MAX_ATTEMPTS, "failed")])
def test_a_job_that_lost_its_worker(queue, attempts, state):
    Job.objects.filter(pk=queue(print)).update(state="running", attempts=attempts)
    working.recover_abandoned()
    assert Job.objects.get().state == state
