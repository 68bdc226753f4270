"""A study's own detectors: versions that are never overwritten, with their reports.

`asking` starts the jobs `training` and `comparing`, and `drift` starts them anew. They read the stored `wearings`.
`lookup` says which detector scores whom.
"""
