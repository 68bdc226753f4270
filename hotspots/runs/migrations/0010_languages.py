from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("runs", "0009_places"),
    ]

    operations = [
        migrations.AddField(
            model_name="answer",
            name="name_codes",
            field=models.JSONField(blank=True, null=True),
        ),
    ]
