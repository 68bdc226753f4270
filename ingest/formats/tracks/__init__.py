"""GPS tracks, a module for each format. All of them end in `fixes`."""
