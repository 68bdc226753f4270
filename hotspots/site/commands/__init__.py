"""A module per command, each with a `run(arguments)`. `cli` imports only the one it needs."""
