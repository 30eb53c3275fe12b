"""The errors that users see. Anything else that escapes is a bug."""


class PharmschedError(Exception):
    """The base of the errors that users see. The message is complete and fit to show as it is."""


class InputError(PharmschedError):
    """An error that says that the input is wrong or cannot be scheduled.

    Attributes:
        mistakes: One message for each mistake, which names its place and its cause.
    """

    def __init__(self, *mistakes: str) -> None:
        super().__init__(*mistakes)
        self.mistakes = mistakes

    def __str__(self) -> str:
        return "\n".join(self.mistakes)


class SystemFailure(PharmschedError):
    """An error that says that a server, a worker or the disk failed. The input is fine."""
