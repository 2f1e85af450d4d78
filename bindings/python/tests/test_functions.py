import array
import contextlib
import io
import pickle
import random

import pytest

import lzwzip


def test_the_golden_bytes():
    assert lzwzip.compress(b"ABABC\n").hex() == "e4121404860a"
    assert lzwzip.compress(b"AB", "z", max_bits=12).hex() == "1f9d8c418400"


@pytest.mark.parametrize(
    "choices",
    [{}, {"format": "z"}, {"format": "frame", "threads": 2}, {"method": "lzss"}, {"clear": "full", "max_bits": 10}]
    + [{"effort": effort} for effort in ("independent", "best")],
)
def test_kept_coders_give_the_same_bytes_each_time(text, choices):
    for content in (text, b"", text[:70], text):
        packed = lzwzip.compress(content, **choices)
        with pytest.raises(lzwzip.Error):
            lzwzip.decompress(b"\xff\xff")
        assert lzwzip.compress(content, **choices) == packed
        assert lzwzip.decompress(packed) == lzwzip.decompress(packed, threads=0) == content


def test_any_bytes_like_object_is_taken():
    numbers = array.array("d", range(100))
    for data in (numbers, bytearray(b"abc"), memoryview(b"abcdef")[::2]):
        assert lzwzip.decompress(bytearray(lzwzip.compress(data))) == bytes(data)


@pytest.mark.parametrize(
    "choices",
    [{"max_bits": bits} for bits in (8, 17, -1, 1 << 70)]
    + [{name: "none"} for name in ("format", "method", "clear", "effort")]
    + [{"format": "z", "method": "lzap"}, {"threads": -1}],
)
def test_a_bad_value_is_a_value_error(choices):
    with pytest.raises(ValueError):
        lzwzip.compress(b"a", **choices)


def test_a_bad_type_is_a_type_error():
    for data, choices in [("text", {}), (5, {}), (b"", {"max_bits": 12.0}), (b"", {"format": 1})]:
        with pytest.raises(TypeError):
            lzwzip.compress(data, **choices)


def test_an_error_has_its_offset_and_can_be_pickled():
    with pytest.raises(lzwzip.Error, match="invalid code") as caught:
        lzwzip.decompress(b"\x1f\x9d\x90\x41\xfe\xff")
    copy = pickle.loads(pickle.dumps(caught.value))
    assert (type(copy), copy.offset, str(copy)) == (lzwzip.Error, 4, str(caught.value))


def test_the_output_limit_is_exact_and_stops_a_bomb(text, bomb):
    assert lzwzip.decompress(lzwzip.compress(text), len(text)) == text
    for packed in (lzwzip.compress(text), bomb):
        with pytest.raises(lzwzip.Error, match="limit"):
            lzwzip.decompress(packed, max_output=len(text) - 1)


def test_a_doubt_is_a_warning_at_the_caller():
    with pytest.warns(lzwzip.DataWarning, match="zeros after the last frame") as caught:
        assert lzwzip.decompress(lzwzip.compress(b"a", "frame") + bytes(9)) == b"a"
    assert caught[0].filename == __file__


@pytest.mark.filterwarnings("ignore::lzwzip.DataWarning")
def test_damage_raises_nothing_but_error(text):
    rng, failures = random.Random(2), 0
    for _ in range(300):
        packed = bytearray(lzwzip.compress(text[: rng.randrange(9, 5000)], rng.choice(["lzw", "z", "frame"])))
        packed[rng.randrange(len(packed))] ^= rng.randrange(1, 256)
        with contextlib.suppress(lzwzip.Error):
            lzwzip.recover(io.BytesIO(packed), io.BytesIO())
        try:
            lzwzip.decompress(packed)
        except lzwzip.Error:
            failures += 1
    assert failures > 100


def test_check_and_recover_take_paths_and_file_objects(text, tmp_path):
    packed = lzwzip.compress(text, "z")
    assert lzwzip.check(io.BytesIO(packed)) == lzwzip.Report("sound", (), ("greedy rule",), None, "z", len(text))

    path = tmp_path / "a.Z"
    path.write_bytes(packed[:200_000] + random.Random(3).randbytes(512) + packed[200_512:])
    report = lzwzip.check(path)
    assert report.verdict == "damaged" and report.offset in range(200_000, 200_512) and report.reasons

    [finding] = lzwzip.recover(str(path), tmp_path / "out")
    output = (tmp_path / "out").read_bytes()
    assert finding.verdict == "damaged" and 200_300 in finding.input and "missing" in str(finding)
    assert text.startswith(output[: finding.output.start]) and text.endswith(output[finding.output.stop :])

    with pytest.raises(ValueError, match="overwrite"):
        lzwzip.recover(path, tmp_path / "." / "a.Z")
    with pytest.raises(lzwzip.Error, match="gzip"):
        lzwzip.check(io.BytesIO(b"\x1f\x8b\x08\0"))


@pytest.mark.parametrize("dialect", ["tiff", "tiff-old", "pdf:early=0", "gif:bits=7", "tiff:max=13"])
def test_raw_streams_go_both_ways(text, dialect):
    stream = lzwzip.raw.encode(text, dialect)
    assert lzwzip.raw.decode(stream, dialect) == text
    assert lzwzip.raw.decode(stream[:5000], dialect, size=999) == text[:999]


def test_what_is_wrong_with_a_raw_stream_is_said(text):
    stream = lzwzip.raw.encode(text, "tiff")
    for data, words in [(stream[:5000], "no END"), (stream + bytes(17), "follows the END")]:
        with pytest.warns(lzwzip.DataWarning, match=words) as caught:
            assert text.startswith(lzwzip.raw.decode(data, "tiff"))
        assert caught[0].filename == __file__
    for choices, words in [({"size": len(text) + 1}, "ends after"), ({"max_output": 99}, "limit")]:
        with pytest.raises(lzwzip.Error, match=words):
            lzwzip.raw.decode(stream, "tiff", **choices)
    with pytest.raises(lzwzip.Error, match="does not fit"):
        lzwzip.raw.encode(text, "gif:bits=2")
    with pytest.raises(ValueError):
        lzwzip.raw.encode(text, "png")
