"""check and recover."""

import os
from contextlib import ExitStack
from dataclasses import dataclass
from typing import Literal

from . import _native
from ._sources import Path, Readable, Writable, for_reading, for_writing, name_of


@dataclass(frozen=True)
class Report:
    """What check makes of a file."""

    verdict: Literal["sound", "doubtful", "damaged"]
    """Doubtful is what a sound file can show, but seldom does. Damaged is what no known writer makes."""
    reasons: tuple[str, ...]
    """What speaks against the file, the gravest first."""
    checked_by: tuple[str, ...]
    """The checks that applied: "checksums", "greedy rule" and "tar headers"."""
    offset: int | None
    """The first byte of the compressed file that a reason is about."""
    format: str
    size: int
    """The size of the content, as far as it could be read."""


@dataclass(frozen=True)
class Finding:
    """What recover found in one stretch of the input, and what it did."""

    message: str
    verdict: Literal["sound", "doubtful", "damaged"]
    """Damaged means that content is lost or wrong. Sound tells of something that was put right or only noticed."""
    input: range
    output: range
    """The bytes of the output that are doubtful, or that stand in for lost ones."""

    def __str__(self) -> str:
        return self.message


def check(file: Path | Readable, *, max_output: int | None = None, threads: int = 1) -> Report:
    """Say whether a file, which is a path or a binary file object, is sound, doubtful or damaged.

    Damage raises nothing. Error is raised for data that is known to be in another format, such as gzip.
    """
    with ExitStack() as owned:
        verdict, reasons, checked_by, offset, format, size = _native.check(
            for_reading(file, owned), max_output, threads
        )
    return Report(verdict, tuple(reasons), tuple(checked_by), offset, format, size)


def recover(file: Path | Readable, output: Path | Writable, *, max_output: int | None = None) -> list[Finding]:
    """Write all that can be had of a damaged file to output. Each is a path or a binary file object.

    Returns a finding for each stretch that needs a word. If all are sound, nothing is known to be lost or doubtful.
    """
    with ExitStack() as owned:
        source = for_reading(file, owned)
        if _is_same_file(name_of(file), name_of(output)):
            raise ValueError("the output would overwrite the damaged file")
        findings = _native.recover(source, for_writing(output, owned), max_output)
    return [Finding(message, verdict, range(*read), range(*written)) for message, verdict, read, written in findings]


def _is_same_file(one: str | None, other: str | None) -> bool:
    if one is None or other is None:
        return False
    return os.path.exists(one) and os.path.exists(other) and os.path.samefile(one, other)
