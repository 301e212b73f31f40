"""The package's own exceptions."""


class BackendUnavailableError(RuntimeError, ValueError):
    """A backend cannot run here. The message says what is missing."""


class FormatError(ValueError):
    """A file cannot be read. The message names the file and the line."""


class MissingFileError(FormatError, FileNotFoundError):
    """Caught as a bad file or as a missing one."""


class WorkersLostError(ConnectionError):
    """The workers that held the chains have gone, and there is no time to wait for others."""
