"""Runs: questions to a study's trips, and their stored results.

`run_queue` starts a run. `run_job` does it, and stores its `search_results` or `check_results`. `visibility` says
who sees it, and `retirement` deletes its results when privacy demands that.
"""
