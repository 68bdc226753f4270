"""A study's own detectors: numbered versions with their reports, and the jobs that train and compare them."""
