"""From scored windows to hotspots. Start at `run`.

In: `windows`, `settings` and `filters`. `selection` makes the `sample`, with `warm_up`, `peaks` and street `matching`.
Methods: `methods` lists `episodes`, `kde` and `getis_ord`. Each proposes a `scan` on a `grid`.
The `null`: a `rotation` that allows for the walk's `course`, with `alibis` for what that explains.
Places: `regions`, wider `scales` along `headings`, `sharing` among people, and `confirmation`.
Out: `findings` with `figures`, a `surface` and `wording`; street `segments`; `change` between periods.
Helpers: `places` that are the same, and `shapes` in metres.
"""
