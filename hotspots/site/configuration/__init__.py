"""What every process needs at its start: the environment, the data folder and logging."""
