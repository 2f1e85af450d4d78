//! Cuts a stream of bytes into pieces of one size and sends them through the pipeline.

use std::mem;

use super::{Job, Pipeline};
use crate::Error;

/// What can be done with a piece on any thread.
pub(crate) trait ChunkJob: Send + 'static {
    fn run(&mut self, piece: &[u8]);
}

/// Where a piece lies in the stream.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Place {
    pub(crate) offset: u64,
    pub(crate) is_last: bool,
}

/// A way of compressing piece by piece: the part that runs in order, on the caller's thread.
pub(crate) trait ChunkEncoder: Send + 'static {
    type ChunkJob: ChunkJob;
    type Output;

    /// Whether the result is the same wherever the pieces are cut.
    const CUTS_ANYWHERE: bool = false;

    fn chunk_size(&self) -> usize;
    /// About the most memory that the work on a piece of `len` bytes takes.
    fn memory(&self, len: usize) -> usize {
        4 * len
    }
    /// Sets up the work for one piece, from `used` work if there is some.
    fn assign(&mut self, used: Option<Self::ChunkJob>, place: Place) -> Self::ChunkJob;
    /// Takes the result for the next piece in order.
    fn collect(&mut self, piece: &[u8], work: &mut Self::ChunkJob, out: &mut Self::Output);
    /// Ends the stream, after the last piece.
    fn finish(&mut self, out: &mut Self::Output);
}

struct Piece<W> {
    bytes: Vec<u8>,
    work: W,
}

impl<W: ChunkJob> Job for Piece<W> {
    fn run(&mut self) {
        self.work.run(&self.bytes);
    }
}

/// Drives a [`ChunkEncoder`]. The pieces depend only on the bytes, never on how they arrive.
pub(crate) struct Chunker<S: ChunkEncoder> {
    stage: S,
    pipeline: Pipeline<Piece<S::ChunkJob>>,
    filling: Vec<u8>,
    offset: u64,
    used: Option<S::ChunkJob>,
    threads: usize,
    /// The input at work at one time for which the system was found to have memory.
    provided_for: u64,
}

impl<S: ChunkEncoder> Chunker<S> {
    pub(crate) fn new(stage: S, threads: usize) -> Self {
        let pipeline = Pipeline::new(threads);
        Self { stage, pipeline, filling: Vec::new(), offset: 0, used: None, threads, provided_for: 256 << 10 }
    }

    /// Takes up to one piece of `input`, which is not empty, and returns how much that was.
    pub(crate) fn write(&mut self, input: &[u8], out: &mut S::Output) -> Result<usize, Error> {
        self.provide_for(self.filling.len() + input.len())?;
        // A full piece waits for the next byte, so that the last piece is known to be the last.
        if self.filling.len() == self.stage.chunk_size() {
            self.submit(false);
            if self.pipeline.is_full() {
                self.collect(out);
            }
            self.filling.reserve_exact(self.stage.chunk_size());
        }
        let count = input.len().min(self.stage.chunk_size() - self.filling.len());
        self.filling.extend_from_slice(&input[..count]);
        Ok(count)
    }

    /// Fails early, and cleanly, if work on `more` bytes would run out of memory.
    fn provide_for(&mut self, more: usize) -> Result<(), Error> {
        let piece = self.stage.chunk_size() as u64;
        let at_work = (self.offset + more as u64).next_power_of_two().min(self.threads as u64 * piece);
        if at_work > self.provided_for {
            let each = self.stage.memory(at_work.min(piece) as usize);
            Error::check_memory(each.saturating_mul(at_work.div_ceil(piece) as usize))?;
            self.provided_for = at_work;
        }
        Ok(())
    }

    /// Completes all the work that can be completed without changing the output.
    pub(crate) fn flush(&mut self, out: &mut S::Output) {
        if S::CUTS_ANYWHERE {
            self.submit(false);
        }
        while self.collect(out) {}
    }

    pub(crate) fn finish(&mut self, out: &mut S::Output) {
        self.submit(true);
        while self.collect(out) {}
        self.stage.finish(out);
    }

    fn submit(&mut self, is_last: bool) {
        if self.filling.is_empty() {
            return;
        }
        let work = self.stage.assign(self.used.take(), Place { offset: self.offset, is_last });
        self.offset += self.filling.len() as u64;
        self.pipeline.push(Piece { bytes: mem::take(&mut self.filling), work });
    }

    fn collect(&mut self, out: &mut S::Output) -> bool {
        let Some(Piece { mut bytes, mut work }) = self.pipeline.pop() else { return false };
        self.stage.collect(&bytes, &mut work, out);
        self.used = Some(work);
        if self.filling.is_empty() {
            bytes.clear();
            self.filling = bytes;
        }
        true
    }
}
