"""Runs: analyses of a study's trips, and their stored results.

A run is either a search, which looks for hotspots on the whole map, or a check, which tests only given places or kinds
of street. Its question is its settings and filters.

- Starting: `run_queue` validates and queues a run. `unread_trips` selects the trips that can test its candidates,
  and `picks` tells which places an earlier search chose.
- Executing: `run_job` stores the rows from `search_results` or `check_results`. `answers` has the checks' model.
- Access: `visibility` says who sees a run, and `decisions` lets members cancel, publish, rename or delete it.
- Privacy: `retirement` deletes results after a withdrawal or a new zone, and `redirects` forwards old URLs.
- Space: `pruning` deletes the results of superseded automatic runs.
- Reading: `repairs` compares periods at a hotspot, and `study_status` counts a study's jobs and results.
"""
