from django.db import migrations, models

# Replaced in place, and with the new column last, so that users' own views on it keep working.
VIEW = """
CREATE OR REPLACE VIEW trip_windows AS
SELECT trip.id * 10000000 + w.number AS id,
       study.slug AS study,
       participant.code AS participant,
       trip.code AS trip,
       trip.start + (w.number - 1) * interval '1 second' AS time,
       (NULLIF(w.probability, 'NaN') > 0.5)::integer AS stress,
       NULLIF(w.probability, 'NaN') AS probability,
       (ARRAY['ok', 'gap', 'off_wrist', 'flat', 'settling', 'motion', 'no_fix', 'dry_skin'])[w.quality + 1] AS quality,
       (ARRAY['unknown', 'still', 'walking', 'running', 'cycling', 'vehicle'])[w.activity + 1] AS activity,
       NULLIF(w.heart_rate, 'NaN') AS heart_rate,
       NULLIF(w.breathing_rate, 'NaN') AS breathing_rate,
       ST_SetSRID(ST_MakePoint(NULLIF(w.lon, 'NaN'), w.lat), 4326)::geometry(Point, 4326) AS place,
       NULLIF(w.evidence, 'NaN') AS evidence,
       trip.is_stay::integer AS stay
FROM trips_trip AS trip
JOIN studies_participant AS participant ON participant.id = trip.participant_id
JOIN studies_study AS study ON study.id = participant.study_id,
LATERAL unnest(
    trip.lat, trip.lon, trip.probability, trip.quality, trip.activity, trip.heart_rate, trip.breathing_rate,
    trip.evidence
) WITH ORDINALITY AS w(lat, lon, probability, quality, activity, heart_rate, breathing_rate, evidence, number)
"""


class Migration(migrations.Migration):
    dependencies = [("trips", "0003_evidence")]
    operations = [
        migrations.AddField("trip", "is_stay", models.BooleanField(db_default=False, default=False)),
        migrations.RunSQL(VIEW),
    ]
