"""Errors whose message is written for the user and can be shown as it is."""


class BubbledashError(Exception):
    """Something the user can put right. The message names the cause."""


class InputError(BubbledashError, ValueError):
    """The data cannot be read or analysed."""


class SampleTooShortError(InputError):
    """A series has fewer observations than the method needs."""

    def __init__(self, message: str, minimum: int) -> None:
        super().__init__(message)
        self.minimum = minimum


class SettingsError(BubbledashError, ValueError):
    """A setting is unknown, out of range or at odds with another."""


class LimitError(BubbledashError, ValueError):
    """The request passes a stated limit. The message says what to reduce."""


class CancelledError(BubbledashError):
    """The user stopped the work."""
