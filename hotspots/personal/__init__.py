"""A participant's own pages, which a secret link opens without an account.

Every view passes the `gate`. Only `sheet_views` are for the coordinator, who prints the links.
"""
