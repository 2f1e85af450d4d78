from typing import Literal, TypeAlias, final

from _typeshed import ReadableBuffer
from typing_extensions import Self

from ._sources import Readable, Writable

__all__ = ["Reader", "Settings", "Writer", "check", "compress", "decompress", "raw_decode", "raw_encode", "recover"]

_Verdict: TypeAlias = Literal["sound", "doubtful", "damaged"]
_Ends: TypeAlias = tuple[int, int]

def compress(
    data: ReadableBuffer,
    format: str | None = None,
    *,
    max_bits: int | None = None,
    method: str | None = None,
    clear: str | None = None,
    effort: str = "default",
    threads: int = 1,
) -> bytes: ...
def decompress(data: ReadableBuffer, max_output: int | None = None, threads: int = 1) -> bytes: ...
def raw_decode(data: ReadableBuffer, dialect: str, size: int | None, max_output: int | None) -> bytes: ...
def raw_encode(data: ReadableBuffer, dialect: str) -> bytes: ...
def check(
    file: Readable, max_output: int | None, threads: int
) -> tuple[_Verdict, list[str], list[str], int | None, str, int]: ...
def recover(file: Readable, output: Writable, max_output: int | None) -> list[tuple[str, _Verdict, _Ends, _Ends]]: ...

@final
class Reader:
    def __new__(cls, file: Readable, can_seek: bool, max_output: int | None, threads: int) -> Self: ...
    def read(self, size: int) -> bytes: ...
    def seek(self, offset: int, whence: int) -> int: ...

@final
class Settings:
    def __new__(
        cls,
        name: str | None,
        format: str | None,
        max_bits: int | None,
        method: str | None,
        clear: str | None,
        effort: str,
        threads: int,
    ) -> Self: ...

@final
class Writer:
    def __new__(cls, file: Writable, settings: Settings) -> Self: ...
    def write(self, data: ReadableBuffer) -> int: ...
    def flush(self) -> None: ...
    def finish(self) -> None: ...
