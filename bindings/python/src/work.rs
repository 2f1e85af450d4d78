//! Runs long work without the GIL, so that other threads go on, and yet answers Ctrl-C.

use std::io::{self, BufRead, Write};
use std::time::{Duration, Instant};

use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::errors::io_exception;

/// Work on this few bytes is over sooner than another thread could use the GIL.
const SMALL_INPUT: usize = 4 << 10;
/// The time between two checks for signals. Each has to wait for the GIL.
const SIGNAL_INTERVAL: Duration = Duration::from_millis(50);
/// The most that is written in one step.
const WRITE_STEP: usize = 128 << 10;

/// Calls `step` until it returns false. `input_len` says how much work that is likely to be.
fn run(py: Python<'_>, input_len: usize, mut step: impl FnMut() -> io::Result<bool> + Send) -> PyResult<()> {
    // A small input can still expand hugely, so only its first steps keep the GIL.
    for _ in (0..3).filter(|_| input_len <= SMALL_INPUT) {
        if !step().map_err(io_exception)? {
            return Ok(());
        }
    }
    let mut steps_for_a_while = || {
        let deadline = Instant::now() + SIGNAL_INTERVAL;
        while Instant::now() < deadline {
            if !step()? {
                return Ok(false);
            }
        }
        Ok(true)
    };
    while py.detach(&mut steps_for_a_while).map_err(io_exception)? {
        py.check_signals()?;
    }
    Ok(())
}

/// Appends all of `reader`, which decodes `input_len` bytes, to `output`.
pub(crate) fn read_all(
    py: Python<'_>,
    reader: &mut (impl BufRead + Send),
    input_len: usize,
    output: &mut Vec<u8>,
) -> PyResult<()> {
    run(py, input_len, || {
        let bytes = reader.fill_buf()?;
        let len = bytes.len();
        output.try_reserve(len)?;
        output.extend_from_slice(bytes);
        reader.consume(len);
        Ok(len > 0)
    })
}

/// Gives all of `input` to `writer`, and then calls `finish` on that.
pub(crate) fn write_all<W: Write + Send>(
    py: Python<'_>,
    input: &[u8],
    writer: &mut W,
    finish: fn(&mut W) -> io::Result<()>,
) -> PyResult<()> {
    let mut pieces = input.chunks(WRITE_STEP);
    run(py, input.len(), || match pieces.next() {
        Some(piece) => writer.write_all(piece).map(|()| true),
        None => finish(writer).map(|()| false),
    })
}

/// A growing buffer. It fails if memory runs out, where a `Vec` would end the process.
#[derive(Default)]
pub(crate) struct Buffer(pub(crate) Vec<u8>);

impl Write for Buffer {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.try_reserve(bytes.len())?;
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// A `bytes` object. It raises `MemoryError` where `PyBytes::new` would panic.
pub(crate) fn new_bytes<'py>(py: Python<'py>, content: &[u8]) -> PyResult<Bound<'py, PyBytes>> {
    PyBytes::new_with(py, content.len(), |bytes| {
        bytes.copy_from_slice(content);
        Ok(())
    })
}
