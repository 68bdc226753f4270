import traceback


class Refusal(Exception):
    """A request that cannot be met. Its message tells the user why, in plain words."""

    @property
    def reason(self) -> str:
        """The message with its code, for storing. `str` gives it in the present reader's language."""
        return self.args[0] if self.args and isinstance(self.args[0], str) else str(self)


def without_values(error: BaseException) -> str:
    """The traceback and type of an error, for logs. Its message is left out, as it may quote positions or signals."""
    return f"{''.join(traceback.format_tb(error.__traceback__))}{type(error).__name__}"
