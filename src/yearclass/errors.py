"""The errors that users see as a message, never as a traceback."""


class InputError(ValueError):
    """Bad input or usage. The message names the file, the place and the cause."""


class RunError(RuntimeError):
    """A run that could not start or finish, although its input is sound."""
