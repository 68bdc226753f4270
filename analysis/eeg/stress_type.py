"""For programs that import these from here. They live in `analysis.stress.eeg_types`."""

from analysis.stress.eeg_types import (
    FILTERS,
    KERNELS,
    LOCALITY,
    MEMORY,
    PIECE_S,
    PIECES_A_SECOND,
    ROWS_A_STEP,
    USUAL_UV,
    StressTypes,
    eeg_examples,
    fit_stress_types,
    pieces_of,
    usable_pieces,
)

__all__ = [
    "FILTERS",
    "KERNELS",
    "LOCALITY",
    "MEMORY",
    "PIECES_A_SECOND",
    "PIECE_S",
    "ROWS_A_STEP",
    "USUAL_UV",
    "StressTypes",
    "eeg_examples",
    "fit_stress_types",
    "pieces_of",
    "usable_pieces",
]
