"""Detect concurrent edits, so that a form never silently overwrites a newer change."""

import hashlib
import json
from datetime import datetime
from typing import Any

from django import forms
from django.db.models import Model

from analysis.messages import say


class EditingForm(forms.BaseForm):
    """A form that merges concurrent edits. Its page sends back `seen`: a hash of each field's value as it was shown.

    A field that only somebody else has changed since keeps their value. One that both have changed is an error, which
    shows their value; saving again then replaces it. Make the form and save it under a lock on the row.
    """

    @property
    def seen(self) -> str:
        return json.dumps({name: _digest(self[name].initial) for name in self.fields if name in self.initial})

    def full_clean(self) -> None:
        conflicts = self._merge() if self.is_bound else []
        super().full_clean()
        for name in conflicts:
            self.add_error(
                name,
                say(
                    "Somebody has meanwhile changed this to {value}. Save again to replace that.",
                    value=self._in_words(name),
                ),
            )

    def _merge(self) -> list[str]:
        try:
            seen = dict(json.loads(self.data["seen"]))
        except (KeyError, TypeError, ValueError):  # A script that posts without loading the page
            return []
        conflicts, merged = [], {name: self.data[name] for name in self.data}
        for name in (name for name in self.fields if name in seen and name in self.initial):
            theirs, mine = _digest(self[name].initial), self._typed_digest(name)
            if theirs not in (seen[name], mine):
                if mine == seen[name]:
                    merged[name] = self.fields[name].prepare_value(self[name].initial)
                else:
                    conflicts.append(name)
        self.data = merged
        return conflicts

    def _typed_digest(self, name: str) -> str:
        try:
            return _digest(self.fields[name].to_python(self[name].data))
        except forms.ValidationError:
            return ""

    def _in_words(self, name: str) -> str:
        value = self[name].initial
        if isinstance(value, bool):
            return say("ticked") if value else say("unticked")
        choices = {str(key): label for key, label in getattr(self.fields[name], "choices", [])}
        return say("empty") if value in (None, "") else say("“{value}”", value=choices.get(str(value), value))


def _digest(value: Any) -> str:
    """A hash that is the same for a stored value and for that value as a browser sends it back."""
    if isinstance(value, Model):
        value = value.pk
    if isinstance(value, datetime):
        value = int(value.timestamp())
    text = "" if value is None else str(value).replace("\r\n", "\n").strip()
    return hashlib.sha256(text.encode()).hexdigest()[:16]
