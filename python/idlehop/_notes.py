"""What a command would have written to standard error."""

import logging
import warnings


def report(notes: list[str]) -> None:
    """Warnings and notices become warnings at the user's own line, and the rest goes to the logger `idlehop`."""
    for note in notes:
        kind, _, text = note.partition(": ")
        if kind in ("warning", "notice"):
            warnings.warn(text, stacklevel=3)
        else:
            logging.getLogger("idlehop").info("%s", note)
