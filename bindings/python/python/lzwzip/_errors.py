"""The exception and the warning. The native module imports them from here."""


class Error(Exception):
    """The data is damaged, is in another format, or holds more than max_output allows.

    offset is the byte of the input at which that shows, or None if no one place is to blame.
    """

    __module__ = "lzwzip"

    def __init__(self, message: str, offset: int | None = None) -> None:
        super().__init__(message)
        self.offset = offset


class DataWarning(UserWarning):
    """The data was decoded, but there is a reason to doubt it."""

    __module__ = "lzwzip"
