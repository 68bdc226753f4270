"""The pages on which members start and read runs (searches of the map, and checks), and the forecast."""
