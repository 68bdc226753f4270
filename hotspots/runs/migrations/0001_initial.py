import django.contrib.gis.db.models.fields
import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("studies", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Run",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(blank=True, max_length=120)),
                ("settings", models.JSONField()),
                ("attributes", models.JSONField(default=dict)),
                ("automatic", models.BooleanField(default=False)),
                ("revision", models.PositiveIntegerField()),
                ("created", models.DateTimeField(auto_now_add=True)),
                ("published", models.BooleanField(default=False)),
                ("retired", models.CharField(blank=True, max_length=200)),
                ("finished", models.DateTimeField(null=True)),
                ("detector", models.CharField(blank=True, max_length=200)),
                ("trips", models.JSONField(default=list)),
                ("trip_count", models.PositiveIntegerField(default=0)),
                ("participants", models.PositiveIntegerField(default=0)),
                ("windows", models.PositiveIntegerField(default=0)),
                ("stress_windows", models.PositiveIntegerField(default=0)),
                ("first_window", models.DateTimeField(null=True)),
                ("last_window", models.DateTimeField(null=True)),
                ("summary", models.TextField(blank=True)),
                ("notes", models.JSONField(default=list)),
                ("chance_candidates", models.FloatField(default=0)),
                ("detectable_ratio", models.FloatField(null=True)),
                (
                    "created_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "study",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="runs", to="studies.study"
                    ),
                ),
            ],
            options={
                "ordering": ["-pk"],
            },
        ),
        migrations.CreateModel(
            name="RunSurface",
            fields=[
                (
                    "run",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        related_name="+",
                        serialize=False,
                        to="runs.run",
                    ),
                ),
                ("data", models.BinaryField()),
            ],
        ),
        migrations.CreateModel(
            name="Hotspot",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("rank", models.PositiveIntegerField()),
                ("street", models.CharField(blank=True, max_length=200)),
                ("windows", models.PositiveIntegerField()),
                ("stress_windows", models.PositiveIntegerField()),
                ("participants", models.PositiveIntegerField()),
                ("stressed_participants", models.PositiveIntegerField()),
                ("observed", models.PositiveIntegerField()),
                ("expected", models.FloatField()),
                ("doing", models.JSONField()),
                ("hours", models.JSONField()),
                ("status", models.CharField(max_length=16)),
                ("p_value", models.FloatField()),
                ("doubt", models.CharField(blank=True, max_length=200)),
                ("z_score", models.FloatField(null=True)),
                ("peak", django.contrib.gis.db.models.fields.PointField(srid=4326)),
                ("outline", django.contrib.gis.db.models.fields.PolygonField(srid=4326)),
                (
                    "run",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="hotspots", to="runs.run"
                    ),
                ),
            ],
            options={
                "ordering": ["rank"],
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Segment",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("rank", models.PositiveIntegerField()),
                ("street", models.CharField(blank=True, max_length=200)),
                ("windows", models.PositiveIntegerField()),
                ("stress_windows", models.PositiveIntegerField()),
                ("participants", models.PositiveIntegerField()),
                ("stressed_participants", models.PositiveIntegerField()),
                ("observed", models.PositiveIntegerField()),
                ("expected", models.FloatField()),
                ("doing", models.JSONField()),
                ("hours", models.JSONField()),
                ("least_ratio", models.FloatField()),
                ("line", django.contrib.gis.db.models.fields.LineStringField(srid=4326)),
                (
                    "run",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="segments", to="runs.run"
                    ),
                ),
            ],
            options={
                "ordering": ["rank"],
                "abstract": False,
            },
        ),
    ]
