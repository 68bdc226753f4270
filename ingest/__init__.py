"""From an uploaded file to a scored window."""
