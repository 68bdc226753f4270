"""The pages on which a coordinator sets a study up: its settings, members and participants."""
