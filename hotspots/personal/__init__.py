"""A participant's own pages, which a secret link opens without an account.

`links` and the `gate` let them in; `models` also holds consent. `views` are their screens, with the `verdicts` on their
days, the `routes` that they may see, the `pieces` of files on their way, and a `copy` of their data.
`sheet_views` are the coordinator's side. `urls` has both.
"""
