"""The ways to train a detector. Start at `methods`, which lists them; a `recipe` chooses one and its options.

- On feature tables: `preprocessing` prepares the rows, `classifiers` learn from labels, `unsupervised` needs none, and
  `table_detector` is the detector that results.
- On raw signals: `wrist_networks` for the wristband, and `eeg_network` for EEG.
- Shared: `splits` makes cross-validation folds, and `model_file` packs and unpacks saved detectors.
"""
