"""Give stored warnings codes. Those about unread parts get their own, because code decides by them."""

import re
from typing import Any

from django.apps.registry import Apps
from django.db import migrations, models

KNOWN = {
    "file.skipped_person": r"Skipped one person in (?P<failure>.*)",
    "file.skipped": r"Skipped (?P<failure>.*)",
    "file.unknown_member": r"(?P<file>.*) is no recording or track, and was skipped\.",
    "file.unused_member": r"(?P<file>.*) holds nothing that Stressmap uses\.",
    "file.other_band": r"(?P<file>.*) was left out: it overlaps (?P<other>.*), but is from another band\..*",
}


def coded(text: str) -> Any:
    for code, pattern in KNOWN.items():
        if match := re.fullmatch(pattern, text, re.DOTALL):
            return {"code": code, "values": match.groupdict()}
    # Any other word of skipping stays without a code, and so counts as an unread part.
    return text if "skipped" in text.lower() else {"code": "file.earlier", "values": {"text": text}}


def add_codes(apps: Apps, schema_editor: object) -> None:
    uploads = apps.get_model("uploads", "Upload").objects
    for pk, warnings in uploads.exclude(warnings=[]).values_list("pk", "warnings"):
        uploads.filter(pk=pk).update(warnings_codes=[coded(text) for text in warnings])


class Migration(migrations.Migration):
    dependencies = [
        ("uploads", "0004_readings_and_people"),
    ]

    operations = [
        migrations.AddField(
            model_name="upload",
            name="warnings_codes",
            field=models.JSONField(blank=True, null=True),
        ),
        migrations.RunPython(add_codes, migrations.RunPython.noop),
    ]
