//! Readers and writers that fail or stall.

use std::collections::VecDeque;
use std::io::{self, ErrorKind, Read, Write};

/// Fails every third call with `kind`, and otherwise moves up to 5000 bytes.
pub struct Flaky<T> {
    pub inner: T,
    kind: ErrorKind,
    calls: u32,
}

impl<T> Flaky<T> {
    pub fn new(inner: T, kind: ErrorKind) -> Self {
        Self { inner, kind, calls: 0 }
    }

    fn allowance(&mut self, wanted: usize) -> io::Result<usize> {
        self.calls += 1;
        if self.calls.is_multiple_of(3) { Err(self.kind.into()) } else { Ok(wanted.min(5000)) }
    }
}

impl<W: Write> Write for Flaky<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.allowance(bytes.len()).and_then(|len| self.inner.write(&bytes[..len]))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl<R: Read> Read for Flaky<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.allowance(buffer.len()).and_then(|len| self.inner.read(&mut buffer[..len]))
    }
}

/// Fails to read and to flush.
#[derive(Debug)]
pub struct Broken;

impl Read for Broken {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        Err(ErrorKind::ConnectionReset.into())
    }
}

impl Write for Broken {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Err(ErrorKind::StorageFull.into())
    }
}

/// A pipe that would block whenever it is empty and its writer is still there.
#[derive(Default)]
pub struct LivePipe {
    pub bytes: VecDeque<u8>,
    pub is_closed: bool,
    pub stalls: u32,
}

impl Read for LivePipe {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.bytes.is_empty() && !self.is_closed {
            self.stalls += 1;
            return Err(if self.stalls.is_multiple_of(2) { ErrorKind::WouldBlock } else { ErrorKind::TimedOut }.into());
        }
        self.bytes.read(buffer)
    }
}
