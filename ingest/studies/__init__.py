"""Studies, their members and their participants. `registry` makes them, and `access` is the one gate to them.

Pages: `member_views` and `participant_views` beside the study's own.
For all pages: `fields`, `editing` without overwriting, `refusals`, local `habits` and the `basemap`.
"""
