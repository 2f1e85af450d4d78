//! A reader that may be able to seek, and the buffered input on it.

use std::io::{self, Read, Seek, SeekFrom};

use super::Source;

pub(crate) type SeekableInput<R> = Source<Seekable<R>>;

/// [`Seek::seek`] for an `R`. Holding it as a value lets one type serve readers with and without [`Seek`].
type SeekFn<R> = fn(&mut R, SeekFrom) -> io::Result<u64>;

pub(crate) struct Seekable<R> {
    pub(crate) inner: R,
    /// It is `None` if the reader cannot seek.
    seek: Option<SeekFn<R>>,
    /// The reader's position at the start of the stream.
    start: u64,
}

impl<R> Seekable<R> {
    /// Takes a reader that stands at the start of a stream. If it cannot tell its position, it cannot seek either.
    pub(crate) fn new(mut inner: R) -> Self
    where
        R: Seek,
    {
        match inner.stream_position() {
            Ok(start) => Self { inner, seek: Some(R::seek), start },
            Err(_) => Self::forward_only(inner),
        }
    }

    pub(crate) fn forward_only(inner: R) -> Self {
        Self { inner, seek: None, start: 0 }
    }

    pub(crate) fn can_seek(&self) -> bool {
        self.seek.is_some()
    }

    /// Moves to `offset` bytes from the start of the stream.
    pub(super) fn seek_to(&mut self, offset: u64) -> io::Result<()> {
        let seek = self.seek.ok_or(io::ErrorKind::NotSeekable)?;
        seek(&mut self.inner, SeekFrom::Start(self.start.saturating_add(offset)))?;
        Ok(())
    }
}

impl<R: Read> Read for Seekable<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.inner.read(buffer)
    }
}
