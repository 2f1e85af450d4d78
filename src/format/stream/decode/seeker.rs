//! Moves the reader of a .lzw or .Z stream to any offset of the content.
//!
//! The lengths of the phrases give the offset of every code, and a phrase depends only on the head of its epoch:
//!
//! ```text
//!           CLEAR                           checkpoint       target
//! codes:  ... |<------ head ------>| ........... | ............ | ...
//!             |  builds the dictionary           |    walked    |  decoded
//! ```

use std::io::Read;

use super::indexer::CodePlace;
use super::{CODES_AT_ONCE, DELIVERY_BYTES, StreamReader, scout};
use crate::format::index::Checkpoint;
use crate::format::{Input, SeekableInput, Unpacker};
use crate::lzw::Stop;
use crate::{Error, Stats};

/// A walk that has taken this many steps is likely to last long enough to pay for a second thread.
const LONG_WALK_STEPS: usize = 64;

pub(crate) struct StreamSeeker {
    reader: StreamReader,
    /// Whether the reader's batch holds just the indexer's latest codes, so that a walk can go on from them.
    has_place: bool,
    /// The epoch for which the reader's dictionary was built, if that is known.
    dictionary_epoch: Option<u64>,
}

impl StreamSeeker {
    /// Decoding this much takes about as long as building a dictionary anew.
    pub(crate) const NEAR_BYTES: u64 = DELIVERY_BYTES as u64;

    pub(crate) fn new(unpacker: Unpacker, threads: usize) -> Self {
        let mut reader = StreamReader::new(unpacker, threads);
        reader.begin(unpacker, None, None);
        reader.is_serial = true;
        reader.stream.indexer();
        Self { reader, has_place: true, dictionary_epoch: None }
    }

    /// Moves to the phrase that holds the byte at `target`, or else to the end. Returns its offset.
    pub(crate) fn locate(&mut self, input: &mut SeekableInput<impl Read>, target: u64) -> Result<u64, Error> {
        let indexer = self.reader.stream.indexer();
        let checkpoint = indexer.index.before(target);
        let can_walk = self.has_place && indexer.latest.content_offset <= target;
        if !can_walk || checkpoint.content_offset > indexer.end {
            self.jump(input, checkpoint)?;
        }
        self.walk(input, target, LONG_WALK_STEPS)?;
        if self.is_short_of(target) && input.reader().can_seek() && self.reader.pipeline.count_threads() > 1 {
            self.scout(input, target)?;
        }
        self.walk(input, target, usize::MAX)?;

        let indexer = self.reader.stream.indexer();
        let batch = &mut self.reader.current;
        if indexer.end <= target {
            batch.forget_codes();
            return Ok(indexer.end);
        }
        let latest = indexer.latest;
        let (passed_codes, passed_bytes) = indexer.lengths.fit(&batch.codes, target - latest.content_offset);
        batch.start_at(passed_codes);
        // A full dictionary serves every code of its epoch.
        let has_dictionary = self.dictionary_epoch == Some(latest.state.epoch) && batch.decompressor.is_full();
        if !has_dictionary {
            batch.decompressor.reset(indexer.lengths.widths());
            batch.decompressor.learn(indexer.head_before(latest.state.index + passed_codes as u64));
            self.dictionary_epoch = Some(latest.state.epoch);
        }
        Ok(latest.content_offset + passed_bytes)
    }

    /// Decodes the next stretch of output, which may be empty. Returns whether there was one.
    pub(crate) fn advance(&mut self, input: &mut Input<'_>, stats: &mut Stats) -> Result<bool, Error> {
        let has_more = self.reader.advance(input, stats)?;
        if has_more && self.has_place {
            self.dictionary_epoch = Some(self.reader.stream.indexer().latest.state.epoch);
        }
        Ok(has_more)
    }

    pub(crate) fn output(&self) -> &[u8] {
        self.reader.output()
    }

    /// Lets other threads join in at the next CLEAR.
    pub(crate) fn read_ahead(&mut self) {
        if self.has_place && !self.reader.pipeline.is_serial() {
            self.reader.is_serial_until_clear = true;
            self.lose_place();
        }
    }

    pub(crate) fn lose_place(&mut self) {
        self.has_place = false;
        self.dictionary_epoch = None;
    }

    fn jump(&mut self, input: &mut SeekableInput<impl Read>, checkpoint: Checkpoint<CodePlace>) -> Result<(), Error> {
        self.has_place = false;
        let unpacker = self.reader.stream.indexer().jump(input, checkpoint)?;
        self.reader.resume(unpacker);
        self.has_place = true;
        Ok(())
    }

    /// Whether the byte at `target` may lie in codes that have not been taken yet.
    fn is_short_of(&mut self, target: u64) -> bool {
        self.reader.stream.indexer().end <= target && !self.reader.stream.has_ended()
    }

    /// Moves close to `target` with the help of a second thread.
    fn scout(&mut self, input: &mut SeekableInput<impl Read>, target: u64) -> Result<(), Error> {
        let unpacker = self.reader.stream.unpacker();
        let indexer = self.reader.stream.indexer();
        scout::index_up_to(target, indexer, unpacker, input);
        let checkpoint = indexer.latest;
        self.jump(input, checkpoint)
    }

    /// Takes codes until the batch has the one that holds the byte at `target`, the stream ends, or the steps are used up.
    fn walk(&mut self, input: &mut Input<'_>, target: u64, max_steps: usize) -> Result<(), Error> {
        for _ in 0..max_steps {
            if !self.is_short_of(target) {
                break;
            }
            let StreamReader { stream, current: batch, .. } = &mut self.reader;
            batch.forget_codes();
            match stream.take_buffered(input, &mut batch.codes, CODES_AT_ONCE) {
                Stop::Clear => batch.end_epoch(),
                Stop::NeedsInput if batch.codes.is_empty() => stream.read_more(input)?,
                Stop::NeedsInput | Stop::Limit | Stop::End => {}
            }
        }
        Ok(())
    }
}
