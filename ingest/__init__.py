"""From an uploaded file to a scored window."""

from stressmap_compat.importer import install as _keep_old_names

_keep_old_names()
