"""The faults that a user can mend."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches

KeyPath = tuple[str | int, ...]


class InputError(ValueError):
    """Bad input. The message names the place and the cause.

    Code that does not know the study file gives the `key` at fault, and the runner adds the line.
    """

    def __init__(self, message: str, *key: str | int) -> None:
        super().__init__(message)
        self.key: KeyPath = key


@contextmanager
def under(*key: str | int) -> Iterator[None]:
    """Place the input errors of a block below a key of the study file."""
    try:
        yield
    except InputError as error:
        error.key = key + error.key
        raise


def suggest(name: str, valid: Iterable[str]) -> str:
    """A clause that offers the nearest valid name, or lists them."""
    names = {option.lower(): option for option in valid}
    if near := get_close_matches(name.lower(), names, n=1):
        return f"did you mean '{names[near[0]]}'?"
    if not names:
        return "there are none"
    listed = list(names.values())
    return f"expected one of: {', '.join(listed[:30])}{', ...' if len(listed) > 30 else ''}"
