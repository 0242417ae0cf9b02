"""The error that reaches a user."""


class UserError(Exception):
    """A cause that the user can mend: shown as one line, never as a traceback."""
