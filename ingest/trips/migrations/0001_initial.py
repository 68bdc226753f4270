import django.contrib.gis.db.models.fields
import django.db.models.deletion
from django.db import migrations, models

import ingest.trips.fields


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("studies", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Trip",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("code", models.CharField(max_length=96)),
                ("start", models.DateTimeField()),
                ("detector", models.CharField(max_length=64)),
                ("source", models.CharField(max_length=64)),
                ("windows", models.PositiveIntegerField()),
                ("usable_windows", models.PositiveIntegerField()),
                ("located_windows", models.PositiveIntegerField()),
                ("stress_windows", models.PositiveIntegerField()),
                ("line", django.contrib.gis.db.models.fields.MultiLineStringField(null=True, srid=4326)),
                ("lat", ingest.trips.fields.SeriesField("double precision")),
                ("lon", ingest.trips.fields.SeriesField("double precision")),
                ("probability", ingest.trips.fields.SeriesField("real")),
                ("quality", ingest.trips.fields.SeriesField("smallint")),
                ("activity", ingest.trips.fields.SeriesField("smallint")),
                ("heart_rate", ingest.trips.fields.SeriesField("real")),
                ("breathing_rate", ingest.trips.fields.SeriesField("real")),
                ("kinds", models.JSONField(default=list)),
                ("kind", ingest.trips.fields.SeriesField("smallint")),
                ("level", ingest.trips.fields.SeriesField("real")),
                ("presses", models.JSONField(default=list)),
                (
                    "participant",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="trips", to="studies.participant"
                    ),
                ),
            ],
            options={
                "ordering": ["start"],
            },
        ),
        migrations.CreateModel(
            name="TripSignals",
            fields=[
                (
                    "trip",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        related_name="signals",
                        serialize=False,
                        to="trips.trip",
                    ),
                ),
                ("data", models.BinaryField()),
            ],
        ),
        migrations.CreateModel(
            name="Episode",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("start", models.DateTimeField()),
                ("duration_s", models.PositiveIntegerField()),
                ("probability", models.FloatField()),
                ("place", django.contrib.gis.db.models.fields.PointField(null=True, srid=4326)),
                (
                    "trip",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="episodes", to="trips.trip"
                    ),
                ),
            ],
            options={
                "ordering": ["start"],
            },
        ),
        migrations.AddConstraint(
            model_name="trip",
            constraint=models.UniqueConstraint(fields=("participant", "code"), name="one_trip_a_code"),
        ),
    ]
