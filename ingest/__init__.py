"""Everything from an uploaded file to scored one-second windows: formats, uploads, jobs, trips and their pages."""

from stressmap_compat.importer import install as _keep_old_names

_keep_old_names()
