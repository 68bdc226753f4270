class Refusal(Exception):
    """A request that cannot be met. Its message tells the user why, in plain words."""
