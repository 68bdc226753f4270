"""From a drop (files uploaded together) to scored trips.

- Whose file: `assignment` and `band_loans` find the participant, and `unassigned` keeps a file that has none.
- Scoring: `scoring_plan` says what to score, and `score_job` does it.
- Pages: `drop_views` takes files, `upload_views` shows one, `upload_states` says how each stands, and `bulk_changes`
  mends many.
"""
