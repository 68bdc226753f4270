from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("detectors", "0003_comparison"),
    ]

    operations = [
        migrations.AddField(
            model_name="version",
            name="drift_codes",
            field=models.JSONField(blank=True, null=True),
        ),
    ]
