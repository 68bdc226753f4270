"""File formats: one module each, listed in `registry`. No Django."""
