"""From scored windows to a decision."""

from stressmap_compat.importer import install as _keep_old_names

_keep_old_names()
