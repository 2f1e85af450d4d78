"""The bare LZW streams inside TIFF, GIF and PDF files, without the file around them.

A dialect is "tiff", "tiff-old", "pdf", "pdf:early=0", or "gif:bits=N" for symbols of N bits. "tiff:max=N" and
"pdf:max=N" have codes of up to N bits, in place of 12.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from . import _native

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer

__all__ = ["decode", "encode"]


def decode(data: ReadableBuffer, dialect: str, size: int | None = None, *, max_output: int | None = None) -> bytes:
    """Decode a stream up to its END code, or up to size bytes if that is given.

    Raises Error if the data is bad, gives fewer than size bytes, or gives more than max_output. Without size, a missing
    END and much input after END each draw a DataWarning.
    """
    return _native.raw_decode(data, dialect, size, max_output)


def encode(data: ReadableBuffer, dialect: str) -> bytes:
    """Encode data as one stream. Raises Error if a byte does not fit in the symbols of a GIF dialect."""
    return _native.raw_encode(data, dialect)
