"""How good a detector is, and which signals the labelled stress affects."""
