"""The errors that users see. Anything else that escapes is a bug."""


class PharmschedError(Exception):
    """The message is complete and fit to show as it is."""


class InputError(PharmschedError):
    """The input is wrong or cannot be scheduled. Each mistake names its place and its cause."""

    def __init__(self, *mistakes: str) -> None:
        super().__init__(*mistakes)
        self.mistakes = mistakes

    def __str__(self) -> str:
        return "\n".join(self.mistakes)


class SystemFailure(PharmschedError):
    """The input is fine, but a server, a worker or the disk failed."""
