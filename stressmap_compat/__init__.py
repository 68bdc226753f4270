"""Keeps programs working that were written against an earlier release. Stressmap's own code uses nothing in here.

`moves` is the table of old names, `importer` applies it, and `retired` has what only such programs still need.
"""
