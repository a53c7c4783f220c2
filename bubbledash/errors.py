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


class QuestionError(BubbledashError):
    """The app cannot go on until `setting` is one of `answers`, which gives the label of each value."""

    def __init__(self, question: str, setting: str, answers: dict[str, str]) -> None:
        super().__init__(question)
        self.setting, self.answers = setting, answers


class LimitError(BubbledashError, ValueError):
    """The request passes a stated limit. The message says what to reduce."""


class CancelledError(BubbledashError):
    """The user stopped the work."""
