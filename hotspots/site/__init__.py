"""The Django project: configuration, the command line, and the processes of an installation.

This level has the entry points that operators name: `settings`, `urls`, `wsgi`, `celery` and `cli`.
"""
