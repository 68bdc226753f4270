"""Questions that are asked beforehand, and so need less data than a search of the whole map."""
