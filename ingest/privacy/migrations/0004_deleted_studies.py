import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("privacy", "0003_codes"),
        ("studies", "0009_deleted_studies"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="StudyDeletion",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(max_length=120)),
                ("actor", models.CharField(max_length=150)),
                ("created", models.DateTimeField(auto_now_add=True)),
                ("was_archived", models.BooleanField()),
                ("erased_from", models.DateTimeField()),
                ("erased_by", models.CharField(blank=True, max_length=150)),
                ("coordinators", models.ManyToManyField(related_name="study_deletions", to=settings.AUTH_USER_MODEL)),
                (
                    "study",
                    models.OneToOneField(
                        null=True, on_delete=django.db.models.deletion.SET_NULL, related_name="+", to="studies.study"
                    ),
                ),
            ],
            options={
                "ordering": ["-pk"],
            },
        ),
    ]
