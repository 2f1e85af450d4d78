"""open, and the file objects that it returns."""

from __future__ import annotations

import io
import sys
import threading
from contextlib import ExitStack
from typing import TYPE_CHECKING, Literal, cast, overload

from . import _native
from ._sources import Path, Readable, Writable, for_reading, for_writing, name_of

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer, WriteableBuffer

_BUFFER_SIZE = 64 << 10


class _RawReader(io.RawIOBase):
    """The content of a compressed file. io.BufferedReader adds lines and a lock to it."""

    mode = "rb"

    def __init__(self, file: Readable, owned: ExitStack, max_output: int | None, threads: int) -> None:
        self._owned = ExitStack()
        self._can_seek = bool(getattr(file, "seekable", bool)())
        self._reader = _native.Reader(file, self._can_seek, max_output, threads)
        self._owned = owned.pop_all()

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return self._can_seek

    def readinto(self, buffer: WriteableBuffer, /) -> int:
        with memoryview(buffer) as view, view.cast("B") as place:
            data = self._reader.read(len(place))
            place[: len(data)] = data
        return len(data)

    def readall(self) -> bytes:
        content = io.BytesIO()
        while data := self._reader.read(sys.maxsize):
            content.write(data)
        return content.getvalue()

    def seek(self, offset: int, whence: int = io.SEEK_SET, /) -> int:
        return self._reader.seek(offset, whence)

    def close(self) -> None:
        # This frees the decoder's tables and threads at once.
        vars(self).pop("_reader", None)
        with self._owned:
            super().close()


class _Writer(io.BufferedIOBase):
    """Compresses what is written to it. Closing it, or dropping it, finishes the stream."""

    mode = "wb"

    def __init__(self, writer: _native.Writer, owned: ExitStack) -> None:
        self._writer: _native.Writer | None = writer
        self._owned = owned.pop_all()
        self._lock = threading.RLock()
        self._position = 0

    def writable(self) -> bool:
        return True

    def write(self, data: ReadableBuffer, /) -> int:
        with self._lock:
            count = self._open_writer().write(data)
            self._position += count
            return count

    def tell(self) -> int:
        self._open_writer()
        return self._position

    def flush(self) -> None:
        with self._lock:
            super().flush()
            if self._writer is not None:
                self._writer.flush()

    def close(self) -> None:
        with self._lock, self._owned:
            writer = self._writer
            self._writer = None
            super().close()
            if writer is not None:
                writer.finish()

    def _open_writer(self) -> _native.Writer:
        if self._writer is None:
            raise ValueError("I/O operation on closed file")
        return self._writer


@overload
def open(
    filename: Path | Readable | Writable,
    mode: Literal["r", "rb", "w", "wb", "x", "xb"] = "rb",
    *,
    format: str | None = None,
    max_bits: int | None = None,
    method: str | None = None,
    clear: str | None = None,
    effort: str = "default",
    threads: int = 1,
    max_output: int | None = None,
) -> io.BufferedIOBase: ...


@overload
def open(
    filename: Path | Readable | Writable,
    mode: Literal["rt", "wt", "xt"],
    *,
    format: str | None = None,
    max_bits: int | None = None,
    method: str | None = None,
    clear: str | None = None,
    effort: str = "default",
    threads: int = 1,
    max_output: int | None = None,
    encoding: str | None = None,
    errors: str | None = None,
    newline: str | None = None,
) -> io.TextIOWrapper: ...


def open(
    filename: Path | Readable | Writable,
    mode: str = "rb",
    *,
    format: str | None = None,
    max_bits: int | None = None,
    method: str | None = None,
    clear: str | None = None,
    effort: str = "default",
    threads: int = 1,
    max_output: int | None = None,
    encoding: str | None = None,
    errors: str | None = None,
    newline: str | None = None,
) -> io.BufferedIOBase | io.TextIOWrapper:
    """Open a compressed file, which is a path or a binary file object, in binary or text mode.

    mode is "r", "w" or "x", with "b" (the default) or "t". A file object that is handed in is never closed.

    When reading, the format is detected, and the result can seek if its source can. max_output limits the bytes that
    are decoded for all reads together. When writing, format or method chooses the format, or else the suffix of the
    name does. The other choices are those of compress. encoding, errors and newline are those of io.TextIOWrapper.
    """
    if mode not in {kind + style for kind in "rwx" for style in ("", "b", "t")}:
        raise ValueError(f"invalid mode {mode!r}; it is r, w or x, with b or t")
    is_text = mode.endswith("t")
    if is_text:
        encoding = io.text_encoding(encoding)
        # A bad argument has to show before a file is overwritten.
        io.TextIOWrapper(io.BytesIO(), encoding, errors, newline)
    elif (encoding, errors, newline) != (None, None, None):
        raise ValueError("encoding, errors and newline are for text mode")

    binary: io.BufferedIOBase
    with ExitStack() as owned:
        if mode.startswith("r"):
            if (format, max_bits, method, clear, effort) != (None, None, None, None, "default"):
                raise ValueError("format, max_bits, method, clear and effort are for writing")
            source = for_reading(cast("Path | Readable", filename), owned)
            binary = io.BufferedReader(_RawReader(source, owned, max_output, threads), _BUFFER_SIZE)
        else:
            if max_output is not None:
                raise ValueError("max_output is for reading")
            settings = _native.Settings(name_of(filename), format, max_bits, method, clear, effort, threads)
            target = for_writing(cast("Path | Writable", filename), owned, exclusive=mode.startswith("x"))
            binary = _Writer(_native.Writer(target, settings), owned)
    return io.TextIOWrapper(cast("io.BufferedReader", binary), encoding, errors, newline) if is_text else binary
