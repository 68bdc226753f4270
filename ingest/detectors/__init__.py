"""A study's own detectors: numbered versions with their reports, and the jobs that train and compare them.

`versions` starts a training, and chooses or retires a detector. `lookup` finds the detector that scores a participant.
`train_job` trains and validates, `compare_job` compares a version with the detector in use, and `drift_job` tests that
one on newer labels. `stored_wearings` loads the signals and labels for training.
"""
