from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("trips", "0004_stays"),
    ]

    operations = [
        migrations.AddField(
            model_name="trip",
            name="sections",
            field=models.JSONField(db_default=[], default=list),
        ),
    ]
