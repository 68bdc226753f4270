"""The installation as a whole.

This level has the entry points that operators name: `settings`, `urls`, `wsgi`, `celery` and `cli`.
"""
