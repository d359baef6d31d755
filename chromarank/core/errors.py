"""The errors that reach a user as one line, without a traceback."""


class InputError(ValueError):
    """An argument, a config or a file is wrong. The message names the cause."""


class NotApplicableError(InputError):
    """The request is sound but has no meaning or cannot be met here, so a run skips it with this reason."""
