"""Map layers: streets, named places and OpenStreetMap extracts."""
