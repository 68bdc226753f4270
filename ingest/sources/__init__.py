"""Folders and S3 paths from which a study takes files by itself.

- `stores` lists and reads a folder or a bucket, `keys` encrypts a bucket's key, and `permission` says which of them the
  web app may name.
- `watching` adds sources and schedules their looks. `look_job` finds what is new, and `taking` stores it.
  `faults` has what can go wrong, in words.
"""
