"""Positions that participants' phones post by themselves.

- `addresses` gives out the secret addresses, and `app_setup` the links that set an app up for one.
- `views` answers the apps, `app_messages` reads what they send, and `reception` stores the fixes that we want.
- `batches` turns stored fixes into an upload for each hour. From there on they are a track like any other.
"""
