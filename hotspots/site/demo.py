"""The demo study: a simulated town whose files take the same way in as real ones."""

from datetime import date

from analysis.arrays import Progress
from analysis.simulation.exports import streets_geojson, study_files
from analysis.simulation.study import SimulatedStudy, simulate
from hotspots.runs.lookup import latest_run
from hotspots.streets.layer import replace_streets
from ingest.accounts.links import owner
from ingest.formats.base import File
from ingest.studies.models import Study
from ingest.studies.registry import create_study, enrol
from ingest.uploads.accepting import accept

SLUG = "demo"
_HOW = "Responses have the sizes of real ones, about 2 % of the level, but real skin is noisier and needs more passes."


def demo_town() -> SimulatedStudy:
    return simulate(seed=1, people=16, trips_each=7, stressors=4, reacting=0.55, size=(6, 5))


def demo_to_load() -> Study | None:
    """The demo study, unless it is complete or the name belongs to a real study."""
    study = Study.objects.filter(slug=SLUG).first()
    if study is None:
        demo = Study(slug=SLUG, name="Demo town", simulated=True, simulation=_HOW, publishes_by_itself=True)
        return create_study(demo, owner())
    return study if study.simulated and latest_run(study) is None else None


def load_demo(study: Study, progress: Progress) -> None:
    town = demo_town()
    replace_streets(study, File("streets.geojson", streets_geojson(town.town)))
    for number, (code, name, data) in enumerate(study_files(town, real=study.simulation == _HOW), start=1):
        accept(enrol(study, code), File(name, data))
        progress(number / (2 * len(town.walks)))
    for number, participant in enumerate(study.participants.all()):
        participant.attributes = {"aid": "walker" if number % 2 else "none"}
        participant.consented = date(2025, 5, 2)
        participant.save(update_fields=["attributes", "consented"])
