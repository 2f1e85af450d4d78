"""Paths and file objects, as the arguments that name a file."""

import builtins
import os
from contextlib import ExitStack
from typing import Protocol, TypeAlias, TypeVar


class Readable(Protocol):
    def read(self, size: int, /) -> bytes: ...


class Writable(Protocol):
    def write(self, data: bytes, /) -> object: ...


Path: TypeAlias = str | bytes | os.PathLike[str] | os.PathLike[bytes]
_File = TypeVar("_File")


def name_of(file: object) -> str | None:
    """Return the path of a file or a file object, if it has one."""
    name = file if isinstance(file, str | bytes | os.PathLike) else getattr(file, "name", None)
    return os.fsdecode(name) if isinstance(name, str | bytes | os.PathLike) else None


def for_reading(file: Path | Readable, owned: ExitStack) -> Readable:
    """Return a file object. If it had to be opened, owned closes it."""
    if isinstance(file, str | bytes | os.PathLike):
        return owned.enter_context(builtins.open(file, "rb", buffering=0))
    return _having("read", file)


def for_writing(file: Path | Writable, owned: ExitStack, *, exclusive: bool = False) -> Writable:
    """Return a file object. If it had to be opened, owned closes it."""
    if isinstance(file, str | bytes | os.PathLike):
        return owned.enter_context(builtins.open(file, "xb" if exclusive else "wb"))
    return _having("write", file)


def _having(method: str, file: _File) -> _File:
    if not hasattr(file, method):
        raise TypeError(f"expected a path or a file object with {method}(), not {type(file).__name__}")
    return file
