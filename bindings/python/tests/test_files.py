import gc
import io
import random
import tarfile

import pytest

import lzwzip

pytestmark = pytest.mark.filterwarnings("error")


class Pipe:
    """It has only read, and gives little at a time."""

    def __init__(self, data):
        self.data = io.BytesIO(data)

    def read(self, size):
        return self.data.read(min(size, 1000))


@pytest.mark.parametrize(("name", "format"), [("a.Z", "z"), ("a.TAZ", "z"), ("a.lzwf", "frame"), ("a", "lzw")])
def test_the_suffix_chooses_and_any_seeks_match_a_plain_file(text, tmp_path, name, format):
    with lzwzip.open(tmp_path / name, "w") as file:
        assert (file.write(text[:99]), file.write(memoryview(text)[99:]), file.tell()) == (
            99,
            len(text) - 99,
            len(text),
        )
    assert (tmp_path / name).read_bytes() == lzwzip.compress(text, format)

    rng, plain = random.Random(1), io.BytesIO(text)
    with lzwzip.open(tmp_path / name) as file:
        assert isinstance(file, io.BufferedIOBase) and file.seekable()
        for _ in range(200):
            place = rng.choice([(rng.randrange(len(text) + 9), 0), (rng.randrange(999), 1), (-rng.randrange(999), 2)])
            size = rng.randrange(1 << rng.randrange(18))
            ours, theirs = ((one.seek(*place), one.read(size), one.readline(), one.tell()) for one in (file, plain))
            assert ours == theirs


def test_text_mode_goes_both_ways(tmp_path):
    with lzwzip.open(tmp_path / "a", "xt", format="z", encoding="utf-8", newline="\r\n") as file:
        print("é\nb", file=file)
    with lzwzip.open(tmp_path / "a", "rt", encoding="utf-8") as file:
        assert list(file) == ["é\n", "b\n"]
    with pytest.raises(FileExistsError):
        lzwzip.open(tmp_path / "a", "x")


def test_a_source_that_cannot_seek_streams(text):
    with lzwzip.open(Pipe(lzwzip.compress(text))) as file:
        assert (file.seekable(), file.read(5), file.tell(), file.read()) == (False, text[:5], 5, text[5:])
        with pytest.raises(io.UnsupportedOperation):
            file.seek(0)


def test_tarfile_writes_and_reads_it(text):
    packed, member = io.BytesIO(), tarfile.TarInfo("text")
    member.size = len(text)
    with lzwzip.open(packed, "wb", format="z") as file, tarfile.open(fileobj=file, mode="w") as archive:
        archive.addfile(member, io.BytesIO(text))
    packed.seek(0)
    with lzwzip.open(packed) as file, tarfile.open(fileobj=file) as archive:
        assert archive.extractfile("text").read() == text
    assert not packed.closed


def test_a_writer_that_is_dropped_finishes_its_stream(tmp_path):
    lzwzip.open(tmp_path / "a.lzwf", "w").write(b"binary")
    lzwzip.open(tmp_path / "b.Z", "wt", encoding="ascii").write("text")
    gc.collect()
    assert [lzwzip.decompress((tmp_path / name).read_bytes()) for name in ("a.lzwf", "b.Z")] == [b"binary", b"text"]


@pytest.mark.parametrize("error", [KeyError("mine"), InterruptedError(), BlockingIOError(), EOFError()])
def test_the_exception_of_a_file_object_comes_through(error):
    class Failing:
        def read(self, _):
            raise error

        write = read

    def write():
        with lzwzip.open(Failing(), "w") as file:
            file.write(b"a")

    def recover():
        lzwzip.recover(io.BytesIO(lzwzip.compress(b"a")), Failing())

    for action in (lzwzip.open(Failing()).read, write, recover, lambda: lzwzip.check(Failing())):
        with pytest.raises(type(error)) as caught:
            action()
        assert caught.value is error


def test_damage_is_an_error_each_time_it_is_met(text):
    packed = lzwzip.compress(text, "z")[:9000] + b"\xff" * 9
    for source in (io.BytesIO(packed), Pipe(packed)):
        file = lzwzip.open(source)
        assert file.read(9000) == text[:9000]
        for _ in range(2):
            with pytest.raises(lzwzip.Error, match="invalid code"):
                file.read()


def test_a_huge_content_is_read_at_its_end_or_limited(bomb):
    with lzwzip.open(io.BytesIO(bomb)) as file:
        assert file.seek(-5, io.SEEK_END) > 60 << 30 and file.read() == bytes(5)
    with lzwzip.open(io.BytesIO(bomb), max_output=1 << 20) as file, pytest.raises(lzwzip.Error, match="limit"):
        file.read()


@pytest.mark.parametrize(
    ("mode", "choices", "error"),
    [
        ("a", {}, ValueError),
        ("w", {"max_bits": 99}, ValueError),
        ("w", {"encoding": "ascii"}, ValueError),
        ("wt", {"encoding": "no such"}, LookupError),
        ("w", {"max_output": 1}, ValueError),
        ("r", {"method": "lzap"}, ValueError),
        ("r", {"threads": -1}, ValueError),
    ],
)
def test_a_bad_argument_leaves_the_file_alone(tmp_path, mode, choices, error):
    (tmp_path / "a").write_bytes(b"old")
    with pytest.raises(error):
        lzwzip.open(tmp_path / "a", mode, **choices)
    assert (tmp_path / "a").read_bytes() == b"old"


def test_a_closed_file_and_a_wrong_source_are_refused():
    for mode, use in [("r", lambda file: file.read()), ("w", lambda file: file.write(b"a"))]:
        file = lzwzip.open(io.BytesIO(), mode)
        file.close()
        file.close()
        with pytest.raises(ValueError):
            use(file)
    for source in (5, io.StringIO("text")):
        with pytest.raises(TypeError):
            lzwzip.open(source).read()
