from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("personal", "0001_field_study"),
    ]

    operations = [
        migrations.AddField(
            model_name="agreement",
            name="language",
            field=models.CharField(blank=True, db_default="", max_length=16),
        ),
        migrations.AddField(
            model_name="consent",
            name="language",
            field=models.CharField(blank=True, db_default="", max_length=16),
        ),
        migrations.AddField(
            model_name="consent",
            name="translations",
            field=models.JSONField(db_default={}, default=dict),
        ),
    ]
