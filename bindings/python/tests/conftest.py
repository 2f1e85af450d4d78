import random

import pytest


@pytest.fixture(scope="session")
def text():
    rng = random.Random(1)
    words = ["".join(rng.choices("abcdefghijklmnop", k=rng.randrange(2, 9))) for _ in range(3000)]
    return "".join(" ".join(rng.choices(words, k=9)) + "\n" for _ in range(12_000)).encode()


@pytest.fixture(scope="session")
def bomb():
    """A sound .Z stream of 2 MB that holds 67 GB of zeros."""
    stream, bits, count = bytearray(b"\x1f\x9d\x90"), 0, 0
    for code in [0, *range(257, 65536)]:
        bits, count = bits | code << count, count + max(code, 256).bit_length()
        while count >= 8:
            stream.append(bits & 255)
            bits, count = bits >> 8, count - 8
    return bytes(stream) + b"\xff\xff" * 1_000_000
