"""Everything after scoring: runs and their results, maps, visits, exports, the API, and the Django site itself."""

from stressmap_compat.importer import install as _keep_old_names

_keep_old_names()
