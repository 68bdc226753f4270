from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("studies", "0008_feeds"),
    ]

    operations = [
        migrations.AddField(
            model_name="study",
            name="deleted",
            field=models.BooleanField(db_default=False, default=False),
        ),
    ]
