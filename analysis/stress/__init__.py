"""From clean signals to a stress probability per window. Start at `scoring`.

`interface` says what a detector is, and `catalogue` loads one by name or from a file. The `built_in` detectors are
ready to use. For a study's own, `training` runs one of the `learners` on `training_data`, `evaluation` measures the
result, and `calibration` adapts it to one person.
"""
