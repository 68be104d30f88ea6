"""The errors that reach a user as one line of text: the cause and, where there is one, the remedy."""

from pathlib import Path


class EcgviewError(Exception):
    """Bad input or an impossible request. The message is written for the user.

    Example:
        >>> try:
        ...     ecgview.open_record("absent.edf")
        ... except ecgview.EcgviewError as error:
        ...     print(error)
        absent.edf: there is no such file; check the path
    """


class EcgviewWarning(UserWarning):
    """A result rests on less than it seems to: noise was left out, or a stretch has no beats.

    Example:
        >>> with warnings.catch_warnings(record=True, action="always", category=ecgview.EcgviewWarning) as caught:
        ...     figures = ecgview.measure(ecgview.from_samples(numpy.zeros(5000), 500))
        >>> bool(caught)
        True
    """


class RecordError(EcgviewError):
    """A recording or an annotation file cannot be read."""


class DetectorError(EcgviewError):
    """A detector cannot run on this record, or with these parameters."""


class ReviewError(EcgviewError):
    """A review file cannot be read or written."""


class DamagedReviewError(ReviewError):
    """A review file is corrupt, as opposed to locked or too new."""

    def __init__(self, path: Path | None, cause: BaseException) -> None:
        super().__init__(f"The review {path} is damaged ({cause}); restore it from a backup.")
        self.path = path


class EditError(EcgviewError):
    """An edit would break a rule of the review, so it was not made."""


def describe(error: BaseException) -> str:
    """One line for the user, whatever was raised."""
    if isinstance(error, EcgviewError):
        text = str(error)
    elif isinstance(error, OSError) and error.strerror:
        text = f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    elif isinstance(error, MemoryError):
        text = "there is not enough memory; close other programs, or split the recording"
    else:
        text = f"{type(error).__name__}: {error}"
    return " ".join(text.splitlines())
