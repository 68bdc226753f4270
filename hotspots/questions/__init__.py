"""The pages on which members start runs and read them: searches of the map, checks, and the forecast."""
