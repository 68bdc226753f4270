"""From raw sensor streams to clean values per second."""
