"""From scored windows to hotspots. Start at `search`.

`selection` picks the windows to test from the `inputs`. One of the `methods` sets up a scan, `scans` has the
permutation test that all methods share, and `significance` decides what is confirmed. `results` is what comes out.
"""
