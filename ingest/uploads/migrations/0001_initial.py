import django.contrib.postgres.fields.ranges
import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("studies", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Upload",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(max_length=255)),
                ("original", models.FileField(max_length=255, upload_to="")),
                ("sha256", models.CharField(max_length=64)),
                ("size", models.BigIntegerField()),
                ("created", models.DateTimeField(auto_now_add=True)),
                ("format", models.CharField(blank=True, max_length=64)),
                ("recorded", django.contrib.postgres.fields.ranges.DateTimeRangeField(null=True)),
                ("tracked", django.contrib.postgres.fields.ranges.DateTimeRangeField(null=True)),
                ("warnings", models.JSONField(default=list)),
                ("timezone", models.CharField(blank=True, max_length=64)),
                ("clock_offset_s", models.IntegerField(default=0)),
                ("excluded", models.BooleanField(default=False)),
                (
                    "participant",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="uploads",
                        to="studies.participant",
                    ),
                ),
                (
                    "study",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="uploads", to="studies.study"
                    ),
                ),
            ],
            options={
                "ordering": ["-pk"],
                "constraints": [models.UniqueConstraint(fields=("participant", "sha256"), name="a_file_counts_once")],
            },
        ),
    ]
