import traceback


class Refusal(Exception):
    """A request that cannot be met. Its message tells the user why, in plain words."""


def without_values(error: BaseException) -> str:
    """An exception's text may quote positions or signals, so logs get its kind and its place alone."""
    return f"{''.join(traceback.format_tb(error.__traceback__))}{type(error).__name__}"
