"""The installation as a whole.

Set-up: `settings` from the `environment`, in a `home`; `services` are the embedded servers.
Ways in: `cli` with its `commands`, `wsgi` and `celery`, which share their `startup`. Each request passes `middleware`
and `limits`; see `health`.
In the background: `scheduler` and `housekeeping`. `logs` keeps values out of them.
Whole studies: `importing`, `demo` and `backup`. `formats` has the pages' dates. `status` keeps old names importable.
"""
