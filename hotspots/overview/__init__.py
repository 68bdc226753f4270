"""Is the study on course? The coordinator's first page, the plan behind it, and mending a participant's code."""
