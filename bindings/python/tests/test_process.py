"""What concerns the whole interpreter: threads, signals and memory."""

import subprocess
import sys
import threading

import pytest

import lzwzip

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="it uses the limits and timers of Linux")


def run(script, data):
    start = "import io, resource, signal, sys, lzwzip\ndata = sys.stdin.buffer.read()\n"
    return subprocess.run([sys.executable, "-c", start + script], input=data, capture_output=True, timeout=120)


def test_another_thread_runs_during_a_call(text):
    data = text * 30
    may_go, has_run = threading.Event(), []
    thread = threading.Thread(target=lambda: has_run.append(may_go.wait()))
    interval = sys.getswitchinterval()
    # The other thread then runs only if this one gives up the GIL by itself.
    sys.setswitchinterval(1000)
    try:
        thread.start()
        may_go.set()
        lzwzip.compress(data)
        assert has_run
    finally:
        sys.setswitchinterval(interval)
        thread.join()


@on_linux
@pytest.mark.parametrize(
    "call",
    [
        "lzwzip.decompress(data, max_output=8 << 30)",
        "lzwzip.open(io.BytesIO(data), max_output=8 << 30).read()",
        "lzwzip.recover(io.BytesIO(data), '/dev/null')",
        "lzwzip.compress(bytes(2 << 30), effort='best')",
    ],
)
def test_long_work_answers_ctrl_c(bomb, call):
    interrupt = "signal.signal(signal.SIGALRM, signal.default_int_handler)\nsignal.setitimer(signal.ITIMER_REAL, 0.1)\n"
    limit = "resource.setrlimit(resource.RLIMIT_CPU, (3, 3))\n"
    assert run(limit + interrupt + call, bomb).stderr.endswith(b"KeyboardInterrupt\n")


@on_linux
def test_too_little_memory_is_an_exception_and_a_file_object_needs_little(bomb):
    script = """
resource.setrlimit(resource.RLIMIT_AS, (400 << 20, 400 << 20))
with lzwzip.open(io.BytesIO(data)) as file:
    print(sum(len(file.read(1 << 20)) for _ in range(1000)) >> 20)
lzwzip.decompress(data)
"""
    done = run(script, bomb)
    assert done.stdout == b"1000\n" and b"MemoryError" in done.stderr and done.returncode == 1
