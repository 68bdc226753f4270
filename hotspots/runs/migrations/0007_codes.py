"""Give codes to the stored sentences that pages write anew: lengths, hours, and that none is confirmed."""

import re
from typing import Any

from django.apps.registry import Apps
from django.db import migrations, models

NONE_CONFIRMED = "No hotspot is confirmed. "


def message(code: str, **values: Any) -> dict[str, Any]:
    return {"code": code, "values": values}


def coded_note(text: str) -> Any:
    if match := re.fullmatch(r"(.*): (.*) within ([\d.]+) m, on cells of ([\d.]+) m\.", text):
        return message(
            "note.method", title=match[1], counted=match[2], radius_m=float(match[3]), cell_m=float(match[4])
        )
    if match := re.fullmatch(r"Radii of ([\d., ]+) m are scanned too, .*", text):
        return message("note.radii", radii_m=[float(radius) for radius in match[1].split(", ")])
    if match := re.fullmatch(r"Only from (\d\d):00 until (\d\d):00((?:; .*)?)\.", text):
        hours = message("limit.hours", first=int(match[1]), until=int(match[2]))
        return message("note.limits", limits=[hours, *match[3].split("; ")[1:]])
    return text


def coded_summary(text: str) -> Any:
    if not text.startswith(NONE_CONFIRMED):
        return None
    return message("joined.sentences", parts=[message("summary.none_confirmed"), text.removeprefix(NONE_CONFIRMED)])


def add_codes(apps: Apps, schema_editor: object) -> None:
    runs = apps.get_model("runs", "Run").objects
    for pk, summary, notes in runs.exclude(finished=None).values_list("pk", "summary", "notes"):
        runs.filter(pk=pk).update(
            summary_codes=coded_summary(summary), notes_codes=[coded_note(text) for text in notes]
        )


class Migration(migrations.Migration):
    dependencies = [
        ("runs", "0006_places_and_repairs"),
    ]

    operations = [
        migrations.AddField(
            model_name="run",
            name="notes_codes",
            field=models.JSONField(blank=True, null=True),
        ),
        migrations.AddField(
            model_name="run",
            name="summary_codes",
            field=models.JSONField(blank=True, null=True),
        ),
        migrations.RunPython(add_codes, migrations.RunPython.noop),
    ]
