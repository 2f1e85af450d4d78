//! The interface between an [`Encoder`](crate::Encoder) and the format that it writes.

use crate::{Error, Event, Stats};

/// What a [`FormatWriter`] has produced and the caller has not yet taken.
#[derive(Debug, Default)]
pub(crate) struct Sink {
    pub(crate) bytes: Vec<u8>,
    pub(crate) events: Vec<Event>,
    pub(crate) stats: Stats,
}

pub(crate) trait FormatWriter: Send + Sync {
    /// Begins a stream in an empty sink, and abandons the one before.
    fn begin(&mut self, sink: &mut Sink);
    /// Says how long the whole input is expected to be.
    fn set_size_hint(&mut self, len: u64);
    /// Takes a bounded part of `input`, which is not empty, and returns how much that was.
    fn write(&mut self, input: &[u8], sink: &mut Sink) -> Result<usize, Error>;
    /// Produces all that can be produced without changing the stream.
    fn flush(&mut self, sink: &mut Sink);
    /// Produces a bounded part of the rest of the stream. Returns whether that was all.
    fn finish(&mut self, sink: &mut Sink) -> bool;
}
