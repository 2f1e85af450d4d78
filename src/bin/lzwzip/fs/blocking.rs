//! Reads and writes that wait, even on a pipe that the parent process has made non-blocking.

use std::fs::File;
use std::io::{self, ErrorKind, Read, Write};

use crate::sys;

pub(super) fn read(file: &File, buffer: &mut [u8]) -> io::Result<usize> {
    retry(|| (&*file).read(buffer), || sys::wait_until_readable(file))
}

pub(super) fn write(file: &File, bytes: &[u8]) -> io::Result<usize> {
    retry(|| (&*file).write(bytes), || sys::wait_until_writable(file))
}

/// A failure is ignored, since there is nowhere to report it.
pub(crate) fn write_stderr(text: &str) {
    let mut rest = text.as_bytes();
    while !rest.is_empty() {
        match retry(|| io::stderr().write(rest), || sys::wait_until_writable(&io::stderr())) {
            Ok(0) | Err(_) => return,
            Ok(count) => rest = &rest[count..],
        }
    }
}

fn retry(mut transfer: impl FnMut() -> io::Result<usize>, wait: impl Fn() -> io::Result<()>) -> io::Result<usize> {
    loop {
        match transfer() {
            Err(error) if error.kind() == ErrorKind::WouldBlock => wait()?,
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            result => return result,
        }
    }
}
