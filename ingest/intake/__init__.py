"""What brings uploads, trips, labels and detectors together: whose a file is, its scoring, and where it stands."""
