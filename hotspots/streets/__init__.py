"""A study's street layer, and its additional layers such as crossings or parks."""
