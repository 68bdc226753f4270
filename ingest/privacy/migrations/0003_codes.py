"""Give codes to the stored entries that name a file or a trip, which a withdrawal must find."""

import re
from typing import Any

from django.apps.registry import Apps
from django.db import migrations, models

ABOUT_UPLOADS = {
    "Exported": "log.exported_upload",
    "Deleted": "log.deleted_upload",
    "Let through": "log.let_through_upload",
}


def as_file_name(code: str) -> str:
    return "".join(letter if letter.isprintable() and letter not in '/\\:*?"<>|' else "_" for letter in code)


def coded(action: str, people: dict[str, int]) -> Any:
    did, _, name = action.partition(" the upload ")
    if did in ABOUT_UPLOADS:
        return {"code": ABOUT_UPLOADS[did], "values": {"file": name}}
    if (trip := re.fullmatch(r"Exported ((.*)-\d{8}T\d{6}\.csv)", action)) and trip[2] in people:
        return {"code": "log.exported_trip", "values": {"file": trip[1], "participant_id": people[trip[2]]}}
    return None


def add_codes(apps: Apps, schema_editor: object) -> None:
    for study in apps.get_model("studies", "Study").objects.only("pk"):
        people = {as_file_name(code): pk for code, pk in study.participants.values_list("code", "pk")}
        for pk, action in study.log.values_list("pk", "action"):
            if codes := coded(action, people):
                study.log.filter(pk=pk).update(action_codes=codes)


class Migration(migrations.Migration):
    dependencies = [
        ("privacy", "0002_field_study"),
    ]

    operations = [
        migrations.AddField(
            model_name="logentry",
            name="action_codes",
            field=models.JSONField(blank=True, null=True),
        ),
        migrations.RunPython(add_codes, migrations.RunPython.noop),
    ]
