from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("studies", "0009_deleted_studies"),
    ]

    operations = [
        migrations.AddField(
            model_name="study",
            name="language",
            field=models.CharField(db_default="en", default="en", max_length=16),
        ),
        migrations.AlterField(
            model_name="study",
            name="clock",
            field=models.PositiveSmallIntegerField(
                choices=[(24, "24 hours"), (12, "12 hours")], db_default=24, default=24, verbose_name="clock"
            ),
        ),
        migrations.AlterField(
            model_name="study",
            name="name",
            field=models.CharField(max_length=120, verbose_name="name"),
        ),
    ]
