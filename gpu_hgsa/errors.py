"""The errors that a user can mend. Each message names the place, the cause and the cure."""


class Error(Exception):
    """The base of every error that gpu-hgsa raises on purpose."""


class InputError(Error, ValueError):
    """A file, a table, an order or an option can't be used as given.

    Where the message names them, it also has these. Rows and columns count from 1.
    """

    file: str | None = None
    sheet: str | None = None  # or the key of a table in a dict
    row: int | None = None
    column: int | None = None


class BackendError(Error, RuntimeError):
    """A back end can't run here, or failed while running."""
