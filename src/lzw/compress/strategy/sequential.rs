//! The default strategy: one compressor goes through the whole stream.
//!
//! With more threads, the compressor runs on the first worker while the caller reads, packs and
//! writes. Once the dictionary is frozen, any thread can also compile it, and parse later chunks
//! speculatively.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::ClearPolicy;
use crate::lzw::compress::frozen::{SharedTrie, Speculation};
use crate::lzw::{CodeBuffer, CodeSink, CodeWidths, Compressor};
use crate::parallel::{ChunkEncoder, ChunkJob, ChunkPosition, Help};

/// A chunk is long enough to be worth a hand-over, and leaves most of the cache to the dictionary.
const CHUNK_SIZE: usize = 128 << 10;
/// A shorter stream is over before a second thread has made up for its start.
const MIN_THREADED_LEN: u64 = 1 << 20;

pub(crate) struct Sequential {
    rule: ClearPolicy,
    shared: Arc<Shared>,
}

struct Shared {
    compressor: Mutex<Compressor<u16>>,
    trie: Arc<SharedTrie>,
}

pub(crate) struct SequentialJob {
    shared: Arc<Shared>,
    position: ChunkPosition,
    speculation: Speculation,
    codes: CodeBuffer<u16>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Sequential {
    pub(crate) fn new(widths: CodeWidths, rule: ClearPolicy) -> Self {
        let compressor = Compressor::new(widths, rule);
        Self {
            rule,
            shared: Arc::new(Shared {
                trie: Arc::clone(&compressor.scheduler.shared),
                compressor: Mutex::new(compressor),
            }),
        }
    }
}

impl ChunkJob for SequentialJob {
    type Scratch = ();

    /// The compressor has enough chunks waiting to stay busy while the caller compiles a trie.
    const BACKLOG: usize = 3;
    const IS_SEQUENTIAL: bool = true;

    fn run(&mut self, chunk: &[u8], (): &mut ()) {
        let ChunkPosition { offset, is_last, size_hint, .. } = self.position;
        let (mut compressor, end) = (lock(&self.shared.compressor), offset + chunk.len() as u64);
        compressor.expect_end(if is_last { Some(end) } else { size_hint.filter(|&hint| hint >= end) });
        if self.position.helpers.is_none() {
            self.shared.trie.serve_request();
        }
        compressor.scheduler.helpers = self.position.helpers.take();
        compressor.feed_speculated(chunk, &mut self.speculation, &mut self.codes);
    }

    fn wanted_help(&self) -> Option<Help> {
        if self.shared.trie.is_requested() {
            return Some(Help::Common);
        }
        self.shared.trie.get().filter(|trie| !self.speculation.is_for(trie)).map(|_| Help::Own)
    }

    fn help(&mut self, chunk: &[u8]) {
        if self.shared.trie.is_requested() {
            self.shared.trie.serve_request();
        } else if let Some(trie) = self.shared.trie.get() {
            self.speculation.parse(&trie, chunk);
        }
    }
}

impl ChunkEncoder for Sequential {
    type Job = SequentialJob;
    type Output<'a> = CodeSink<'a>;

    const CUTS_ANYWHERE: bool = true;

    fn chunk_size(&self) -> usize {
        CHUNK_SIZE
    }

    fn max_threads(&self, size_hint: Option<u64>) -> usize {
        if size_hint.is_some_and(|len| len < MIN_THREADED_LEN) { 1 } else { usize::MAX }
    }

    fn begin(&mut self, _: &mut CodeSink<'_>) {
        lock(&self.shared.compressor).reset(self.rule, 0);
    }

    fn prepare(&mut self, used: Option<SequentialJob>, position: ChunkPosition) -> SequentialJob {
        let (speculation, codes) = used.map(|job| (job.speculation, job.codes)).unwrap_or_default();
        SequentialJob { shared: Arc::clone(&self.shared), position, speculation, codes }
    }

    fn collect(&mut self, _: &[u8], job: &mut SequentialJob, out: &mut CodeSink<'_>) {
        out(&job.codes);
        job.codes.clear();
    }

    fn finish(&mut self, out: &mut CodeSink<'_>) {
        out(&CodeBuffer::of_last(lock(&self.shared.compressor).open_code()));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::parallel::Chunker;

    #[test]
    fn a_trie_is_compiled_even_if_flushes_leave_no_work_for_a_second_thread() {
        let chunk: Vec<u8> = (0..64_u32 << 10).map(|index| (index.pow(2) / 7 % 251) as u8).collect();
        let encoder = Sequential::new(CodeWidths::variable(15), ClearPolicy::Never);
        let trie = Arc::clone(&encoder.shared.trie);
        let (mut chunker, out): (_, &mut CodeSink<'_>) = (Chunker::new(encoder, 2), &mut |_| ());
        chunker.begin(out);
        for _ in 0..20 {
            assert_eq!(chunker.write(&chunk, out).unwrap(), chunk.len());
            chunker.flush(out);
        }
        assert!(trie.get().is_some());
    }
}
