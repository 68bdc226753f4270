import traceback


class Refusal(Exception):
    """A request that cannot be met. Its message tells the user why, in plain words."""


def without_values(error: BaseException) -> str:
    """The traceback and type of an error, for logs. Its message is left out, as it may quote positions or signals."""
    return f"{''.join(traceback.format_tb(error.__traceback__))}{type(error).__name__}"
