import django.core.validators
import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Study",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("slug", models.SlugField(unique=True)),
                ("name", models.CharField(max_length=120)),
                ("timezone", models.CharField(default="UTC", max_length=64, verbose_name="time zone")),
                ("detector", models.CharField(default="responses", max_length=64)),
                ("switched_steps", models.JSONField(blank=True, default=dict)),
                (
                    "min_participants",
                    models.PositiveSmallIntegerField(
                        default=3,
                        help_text="Maps and exports leave out every place that fewer participants passed.",
                        validators=[django.core.validators.MinValueValidator(1)],
                        verbose_name="fewest people behind a place",
                    ),
                ),
                (
                    "publishes_by_itself",
                    models.BooleanField(
                        default=False,
                        help_text="Whoever compares two runs a day apart can learn something of that day's trips.",
                        verbose_name="publish each automatic run to planners and investigators",
                    ),
                ),
                ("simulated", models.BooleanField(default=False)),
                ("revision", models.PositiveIntegerField(default=0)),
                ("created", models.DateTimeField(auto_now_add=True)),
            ],
            options={
                "ordering": ["name"],
            },
        ),
        migrations.CreateModel(
            name="Participant",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("code", models.CharField(max_length=64)),
                ("attributes", models.JSONField(blank=True, default=dict)),
                ("consented", models.DateField(blank=True, null=True)),
                ("withdrawn", models.DateTimeField(null=True)),
                (
                    "study",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="participants", to="studies.study"
                    ),
                ),
            ],
            options={
                "ordering": ["code"],
                "constraints": [models.UniqueConstraint(fields=("study", "code"), name="one_participant_a_code")],
            },
        ),
        migrations.CreateModel(
            name="Membership",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "role",
                    models.CharField(
                        choices=[
                            ("coordinator", "Coordinator"),
                            ("planner", "Planner"),
                            ("investigator", "Investigator"),
                        ],
                        max_length=16,
                    ),
                ),
                (
                    "user",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="memberships",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "study",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="memberships", to="studies.study"
                    ),
                ),
            ],
            options={
                "constraints": [models.UniqueConstraint(fields=("study", "user"), name="one_role_in_a_study")],
            },
        ),
    ]
