//! Cuts a stream of bytes into chunks of one size, and sends them through the pipeline.

use std::mem;

use super::{Help, Helpers, Job, Pipeline};
use crate::Error;

/// Work on less input than this takes too little memory to be worth a check.
const MIN_CHECKED_LEN: usize = 256 << 10;
/// A write of at least this size is long enough for the fast paths, so it need not be collected first.
const MIN_DIRECT_LEN: usize = 16 << 10;

/// The work on one chunk. It is a [`Job`] whose methods are given the chunk's bytes.
pub(crate) trait ChunkJob: Send + Sync + 'static {
    type Scratch: Default + Send + Sync;

    const BACKLOG: usize = 1;
    const IS_SEQUENTIAL: bool = false;

    fn run(&mut self, chunk: &[u8], scratch: &mut Self::Scratch);
    fn wanted_help(&self) -> Option<Help> {
        None
    }
    fn help(&mut self, _chunk: &[u8]) {}
}

/// Where a chunk lies in the stream.
#[derive(Debug, Clone, Default)]
pub(crate) struct ChunkPosition {
    pub(crate) offset: u64,
    pub(crate) is_last: bool,
    /// The length that the caller expects the whole stream to have. It may be wrong.
    pub(crate) size_hint: Option<u64>,
    /// The other threads, if any take part.
    pub(crate) helpers: Option<Helpers>,
}

/// A way of compressing chunk by chunk. Its methods run on the caller's thread.
pub(crate) trait ChunkEncoder: Send + Sync + 'static {
    type Job: ChunkJob;
    /// What takes the results.
    type Output<'a>: ?Sized;

    /// Whether the result is the same wherever the chunks are cut.
    const CUTS_ANYWHERE: bool = false;

    fn chunk_size(&self) -> usize;
    /// About the most memory that the job for a chunk of `len` bytes takes.
    fn memory(&self, len: usize) -> usize {
        4 * len
    }
    /// The most threads that are worth using on a stream of about this length.
    fn max_threads(&self, _size_hint: Option<u64>) -> usize {
        usize::MAX
    }
    /// Begins a stream, and forgets the one before.
    fn begin(&mut self, _out: &mut Self::Output<'_>) {}
    /// Sets up the job for a chunk, with the memory of a `used` job if there is one.
    fn prepare(&mut self, used: Option<Self::Job>, position: ChunkPosition) -> Self::Job;
    /// Takes the result for the next chunk in order.
    fn collect(&mut self, chunk: &[u8], job: &mut Self::Job, out: &mut Self::Output<'_>);
    /// Ends the stream, after the last chunk.
    fn finish(&mut self, _out: &mut Self::Output<'_>) {}
}

struct Chunk<J> {
    bytes: Vec<u8>,
    job: J,
}

impl<J: ChunkJob> Job for Chunk<J> {
    type Scratch = J::Scratch;

    const BACKLOG: usize = J::BACKLOG;
    const IS_SEQUENTIAL: bool = J::IS_SEQUENTIAL;

    fn run(&mut self, scratch: &mut J::Scratch) {
        self.job.run(&self.bytes, scratch);
    }

    fn wanted_help(&self) -> Option<Help> {
        self.job.wanted_help()
    }

    fn help(&mut self) {
        self.job.help(&self.bytes);
    }
}

/// Drives a [`ChunkEncoder`]. The output depends only on the bytes, never on how they arrive.
pub(crate) struct Chunker<E: ChunkEncoder> {
    encoder: E,
    pipeline: Pipeline<Chunk<E::Job>>,
    /// The start of the next chunk.
    filling: Vec<u8>,
    position: ChunkPosition,
    spare_buffers: Vec<Vec<u8>>,
    spare_jobs: Vec<E::Job>,
    /// The longest chunk for which the system was found to have memory.
    checked_len: usize,
}

impl<E: ChunkEncoder> Chunker<E> {
    pub(crate) fn new(encoder: E, threads: usize) -> Self {
        Self {
            encoder,
            pipeline: Pipeline::new(threads),
            filling: Vec::new(),
            position: ChunkPosition::default(),
            spare_buffers: Vec::new(),
            spare_jobs: Vec::new(),
            checked_len: MIN_CHECKED_LEN,
        }
    }

    /// Begins a stream, and abandons the one before. It comes before the first write.
    pub(crate) fn begin(&mut self, out: &mut E::Output<'_>) {
        self.pipeline.cancel();
        self.encoder.begin(out);
        self.filling.clear();
        self.position = ChunkPosition::default();
        self.set_size_hint(None);
    }

    pub(crate) fn set_size_hint(&mut self, size_hint: Option<u64>) {
        self.position.size_hint = size_hint;
        self.pipeline.limit(self.encoder.max_threads(size_hint), self.encoder.memory(self.encoder.chunk_size()));
    }

    /// Takes up to one chunk of `input`, which is not empty, and returns how much that was.
    pub(crate) fn write(&mut self, input: &[u8], out: &mut E::Output<'_>) -> Result<usize, Error> {
        let chunk_size = self.encoder.chunk_size();
        let input = &input[..input.len().min(chunk_size)];
        if self.can_skip_copy(input.len()) {
            let mut job = self.prepare(input.len());
            job.run(input, self.pipeline.scratch());
            self.encoder.collect(input, &mut job, out);
            self.spare_jobs.push(job);
            return Ok(input.len());
        }
        self.check_memory((self.filling.len() + input.len()).next_power_of_two().min(chunk_size))?;
        // A full chunk waits for the next byte, so that the last chunk is known to be the last.
        if self.filling.len() == chunk_size {
            self.submit();
            while self.pipeline.is_full() && self.collect(out) {}
        }
        if self.filling.capacity() == 0 {
            let expected = self.position.size_hint.unwrap_or(0).max(self.position.offset);
            self.filling = self.spare_buffers.pop().unwrap_or_default();
            self.filling.reserve_exact(expected.min(chunk_size.min(self.checked_len) as u64) as usize);
        }
        let count = input.len().min(chunk_size - self.filling.len());
        self.filling.extend_from_slice(&input[..count]);
        Ok(count)
    }

    /// Completes all the work that can be completed without changing the output.
    pub(crate) fn flush(&mut self, out: &mut E::Output<'_>) {
        if E::CUTS_ANYWHERE {
            self.submit();
        }
        while self.collect(out) {}
    }

    /// Passes on the next result, so that they need not pile up, and ends the stream after the last.
    /// Returns whether it has ended.
    pub(crate) fn finish(&mut self, out: &mut E::Output<'_>) -> bool {
        self.position.is_last = true;
        self.submit();
        self.collect(out);
        if self.pipeline.is_empty() {
            self.encoder.finish(out);
        }
        self.pipeline.is_empty()
    }

    /// Whether the next `len` bytes can be compressed right where the caller has them.
    fn can_skip_copy(&self, len: usize) -> bool {
        let is_idle = self.pipeline.is_serial() && self.pipeline.is_empty() && self.filling.is_empty();
        let is_all = self.position.size_hint == Some(self.position.offset + len as u64);
        E::CUTS_ANYWHERE && is_idle && (len >= MIN_DIRECT_LEN || is_all)
    }

    /// Fails early, and cleanly, if the job for `len` bytes would run out of memory.
    fn check_memory(&mut self, len: usize) -> Result<(), Error> {
        if len > self.checked_len {
            Error::check_memory(self.encoder.memory(len))?;
            self.checked_len = len;
        }
        Ok(())
    }

    fn prepare(&mut self, len: usize) -> E::Job {
        let helpers = self.pipeline.helpers();
        let job = self.encoder.prepare(self.spare_jobs.pop(), ChunkPosition { helpers, ..self.position });
        self.position.offset += len as u64;
        job
    }

    fn submit(&mut self) {
        if !self.filling.is_empty() {
            let job = self.prepare(self.filling.len());
            self.pipeline.push(Chunk { bytes: mem::take(&mut self.filling), job });
        }
    }

    /// Passes the oldest result to the encoder. Returns whether there was one.
    fn collect(&mut self, out: &mut E::Output<'_>) -> bool {
        let Some(Chunk { mut bytes, mut job }) = self.pipeline.pop() else { return false };
        self.encoder.collect(&bytes, &mut job, out);
        bytes.clear();
        self.spare_buffers.push(bytes);
        self.spare_jobs.push(job);
        true
    }
}
