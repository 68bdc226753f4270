"""From clean signals to a stress probability per window."""
