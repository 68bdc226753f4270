"""With data that comes all day, automatic runs keep a gap, and those that nobody used are pruned."""

from datetime import timedelta

from django.db.models import F
from django.utils import timezone

from hotspots.runs.models import Hotspot, Run, RunSurface
from hotspots.runs.run_queue import start_due_runs
from hotspots.runs.study_status import pending_jobs
from hotspots.runs.visibility import latest_run
from ingest.studies.models import Study
from tests.support.jobs import work_off


def next_run(study):
    study.mark_changed()
    work_off()
    return latest_run(study)


def test_superseded_runs_are_pruned_unless_they_were_used(cast, run):
    Study.objects.update(publishes_by_itself=False)
    uses = [
        lambda url: None,
        lambda url: cast.coordinator.post(url + "publish/", {"published": "yes"}),
        lambda url: cast.coordinator.get(url + "hotspots.csv"),
        lambda url: None,
    ]
    runs = []
    for use in uses:
        runs.append(next_run(cast.study))
        use(runs[-1].get_absolute_url())
    whole = {each.pk for each in (run, *runs[1:])}
    assert set(RunSurface.objects.values_list("run", flat=True)) == whole
    assert set(Hotspot.objects.values_list("run", flat=True)) == whole
    assert {row.pk for row in cast.coordinator.get("/studies/town/runs/").context["page"]} == whole
    assert cast.coordinator.get(runs[0].get_absolute_url()).url == runs[-1].get_absolute_url()


def test_of_runs_that_published_themselves_each_day_s_last_stays(cast, run):
    second = next_run(cast.study)
    Run.objects.update(created=timezone.now() - timedelta(days=2))
    third = next_run(cast.study)
    assert list(Run.objects.exclude(finished=None)) == [third, second]


def test_the_gap_doubles_up_to_an_hour_while_data_comes_by_itself(cast, settings):
    settings.FIRST_GAP_S, gaps_min = 600, []
    cast.study.uploads.create(feed="phone", size=0)
    next_run(cast.study)
    for runs in range(2, 6):
        cast.study.mark_changed()
        gaps_min.append(0)
        while cast.study.runs.count() < runs:
            assert pending_jobs(cast.study)
            Run.objects.update(created=F("created") - timedelta(minutes=10))
            gaps_min[-1] += 10
            work_off()
    assert gaps_min == [10, 20, 40, 60]
    cast.study.mark_changed()
    start_due_runs(awaited=cast.study)
    assert cast.study.runs.count() == 6


def test_a_study_whose_files_never_settle_still_gets_a_run(cast):
    cast.study.jobs.create(kind="score", target_id=0, state="running")
    cast.study.mark_changed()
    start_due_runs()
    assert not Run.objects.exists()
    Study.objects.update(changed_since=timezone.now() - timedelta(minutes=61))
    start_due_runs()
    assert Run.objects.count() == 1
