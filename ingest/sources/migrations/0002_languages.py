from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("sources", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="seenfile",
            name="problem_codes",
            field=models.JSONField(blank=True, null=True),
        ),
    ]
