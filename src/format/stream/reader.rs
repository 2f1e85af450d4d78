//! Decodes any stream of codes on all threads. The caller's thread unpacks the codes and deals them out.

use super::Unpacker;
use super::batch::Batch;
use super::splitter::BatchSplitter;
use crate::format::{FormatReader, Input};
use crate::parallel::{Job, Pipeline};
use crate::{Error, Stats};

pub(crate) struct Reader {
    splitter: BatchSplitter,
    pipeline: Pipeline<Batch>,
    /// The batch whose output is the chunk.
    current: Option<Batch>,
}

impl Reader {
    pub(crate) fn new(unpacker: Unpacker, threads: usize) -> Self {
        Self { splitter: BatchSplitter::new(unpacker), pipeline: Pipeline::new(threads), current: None }
    }
}

impl FormatReader for Reader {
    fn advance(&mut self, input: &mut Input<'_>, stats: &mut Stats) -> Result<bool, Error> {
        if let Some(batch) = self.current.as_mut().filter(|batch| !batch.is_done()) {
            batch.run();
            return Ok(true);
        }
        while !self.splitter.is_done() && !self.pipeline.is_full() {
            let mut batch = self.current.take().map_or_else(|| self.splitter.new_batch(), Ok)?;
            self.splitter.deal(&mut batch, input);
            (stats.codes, stats.clears) = (stats.codes + batch.codes.len() as u64, self.splitter.clears);
            self.pipeline.push(batch);
        }
        self.current = self.pipeline.pop();
        let Some(batch) = &self.current else { return self.splitter.fault.take().map_or(Ok(false), Err) };
        self.splitter.adapt_to(batch);
        Ok(true)
    }

    fn chunk(&self) -> &[u8] {
        self.current.as_ref().map_or(&[], Batch::output)
    }
}
