"""One page for a place, on screen and in the report, and the following of its repair."""
