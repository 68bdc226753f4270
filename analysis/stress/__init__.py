"""From clean signals to a stress probability per window. Start at `scoring`, and `detection` for what a detector is.

Built in: `detectors` lists `responses`, `general` and `moments`.
To learn from: `labels`, made by `marking`; `examples` of `features`, or raw `samples`.
Learning: `training` follows a `recipe` with one of the `methods`: `supervised` after `preparation`, `unsupervised`,
`networks` or `eeg_types`. It gives a `trained` detector in a `model_file`. `calibration` fits one person.
Judging: `validation` over `splits`, `comparison` of two detectors, and `responding` signals.
"""
