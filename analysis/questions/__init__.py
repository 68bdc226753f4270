"""Questions that are narrower than a search of the whole map, and so need less data."""
