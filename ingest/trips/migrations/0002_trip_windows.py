from django.db import migrations

# For GIS users: a row per window, without the cost of storing one.
VIEW = """
CREATE VIEW trip_windows AS
SELECT trip.id * 10000000 + w.number AS id,
       study.slug AS study,
       participant.code AS participant,
       trip.code AS trip,
       trip.start + (w.number - 1) * interval '1 second' AS time,
       (NULLIF(w.probability, 'NaN') > 0.5)::integer AS stress,
       NULLIF(w.probability, 'NaN') AS probability,
       (ARRAY['ok', 'gap', 'off_wrist', 'flat', 'settling', 'motion'])[w.quality + 1] AS quality,
       (ARRAY['unknown', 'still', 'walking', 'running', 'cycling', 'vehicle'])[w.activity + 1] AS activity,
       NULLIF(w.heart_rate, 'NaN') AS heart_rate,
       NULLIF(w.breathing_rate, 'NaN') AS breathing_rate,
       ST_SetSRID(ST_MakePoint(NULLIF(w.lon, 'NaN'), w.lat), 4326)::geometry(Point, 4326) AS place
FROM trips_trip AS trip
JOIN studies_participant AS participant ON participant.id = trip.participant_id
JOIN studies_study AS study ON study.id = participant.study_id,
LATERAL unnest(trip.lat, trip.lon, trip.probability, trip.quality, trip.activity, trip.heart_rate, trip.breathing_rate)
    WITH ORDINALITY AS w(lat, lon, probability, quality, activity, heart_rate, breathing_rate, number)
"""


class Migration(migrations.Migration):
    dependencies = [("trips", "0001_initial")]
    operations = [migrations.RunSQL(VIEW, "DROP VIEW trip_windows")]
