import django.contrib.gis.db.models.fields
import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("studies", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Stressor",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(max_length=64)),
                ("area", django.contrib.gis.db.models.fields.PolygonField(srid=4326)),
                ("stressed", models.ManyToManyField(related_name="stressors", to="studies.participant")),
                (
                    "study",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="stressors", to="studies.study"
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="Label",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("start", models.DateTimeField()),
                ("end", models.DateTimeField()),
                ("kind", models.CharField(max_length=64)),
                ("context", models.CharField(blank=True, max_length=64)),
                ("activity", models.CharField(blank=True, max_length=64)),
                ("score", models.FloatField(null=True)),
                (
                    "source",
                    models.CharField(
                        choices=[
                            ("file", "File"),
                            ("timeline", "Timeline"),
                            ("button", "Button"),
                            ("self-report", "Self-report"),
                            ("route", "Route"),
                        ],
                        max_length=16,
                    ),
                ),
                ("created", models.DateTimeField(auto_now_add=True)),
                (
                    "participant",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="labels", to="studies.participant"
                    ),
                ),
            ],
            options={
                "ordering": ["-start", "pk"],
                "constraints": [
                    models.UniqueConstraint(fields=("participant", "start", "end", "kind"), name="a_label_counts_once")
                ],
            },
        ),
    ]
