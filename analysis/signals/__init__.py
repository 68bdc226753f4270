"""From raw sensor streams to clean values per second. Start at `cleaning`, which runs the chosen `steps`.

Skin: `contact`, `eda`, `decomposition` into responses, and `breath_artifacts`.
Pulse: `pulse`, with `cancelling` of motion, `spectra`, `beats` and `breathing`.
Movement: `motion` of the wrist, and the GPS `track` within a person's `reach`.
Verdicts: `quality` of each window, `advice` on it, and the `timeline` that is drawn. `classifiers` has learned weights.
`align` and `filters` only keep old names importable.
"""
