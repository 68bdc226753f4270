from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("uploads", "0005_codes"),
    ]

    operations = [
        migrations.AddField(
            model_name="upload",
            name="spans",
            field=models.JSONField(blank=True, null=True),
        ),
    ]
