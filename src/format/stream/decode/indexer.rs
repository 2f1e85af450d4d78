//! Follows the codes of a stream as they are taken, and so knows the offset of each in the content.

use std::io::{self, Read};

use crate::Error;
use crate::format::index::{Checkpoint, Index};
use crate::format::{SeekableInput, Unpacker};
use crate::lzw::{CodeReader, PhraseLengths};

/// Where a code stands in its stream. Positions count bits.
#[derive(Debug, Clone, Copy)]
pub(super) struct CodePlace {
    position: u64,
    /// The index of the code in its epoch.
    pub(super) index: u64,
    /// The position of the epoch's first code, which also serves as the epoch's name.
    pub(super) epoch: u64,
}

pub(super) struct Indexer {
    /// It stands at the start of the stream.
    start: Unpacker,
    pub(super) index: Index<CodePlace>,
    /// The place before the latest codes, which are all of one epoch.
    pub(super) latest: Checkpoint<CodePlace>,
    /// The offset in the content after the latest codes.
    pub(super) end: u64,
    pub(super) lengths: PhraseLengths,
    /// The *head* of that epoch, as far as it has been taken: the first codes, which build the dictionary.
    head: Vec<u16>,
}

impl Indexer {
    pub(super) fn new(start: Unpacker) -> Self {
        let reader = start.reader();
        let latest = checkpoint(reader, reader.position(), 0);
        let lengths = PhraseLengths::new(reader.widths());
        Self { start, index: Index::new(latest), latest, end: 0, lengths, head: Vec::new() }
    }

    /// Takes note of `codes`, which `reader` was about to read.
    pub(super) fn follow(&mut self, reader: CodeReader, codes: &[u16]) {
        let mut epoch = self.latest.state.epoch;
        if reader.index() == 0 {
            epoch = reader.position();
            self.lengths.clear();
            self.head.clear();
        }
        self.latest = checkpoint(reader, epoch, self.end);
        self.index.offer(self.latest);
        self.end += self.lengths.measure(codes);
        let missing = self.head_len(reader.index() + codes.len() as u64) - self.head.len();
        self.head.extend_from_slice(&codes[..missing]);
    }

    /// The codes that build the dictionary for the code at `index` of the latest epoch.
    pub(super) fn head_before(&self, index: u64) -> &[u16] {
        &self.head[..self.head_len(index)]
    }

    /// Moves itself and the input to `checkpoint`. Returns an unpacker that stands there.
    pub(super) fn jump(
        &mut self,
        input: &mut SeekableInput<impl Read>,
        checkpoint: Checkpoint<CodePlace>,
    ) -> Result<Unpacker, Error> {
        let place = checkpoint.state;
        if place.epoch != self.latest.state.epoch {
            self.head.clear();
        }
        self.latest = checkpoint;
        self.end = checkpoint.content_offset;

        let head_len = self.head_len(place.index);
        if self.head.len() < head_len {
            self.read_head(input, place.epoch, head_len)?;
        }
        self.head.truncate(head_len);
        self.lengths.clear();
        self.lengths.measure(&self.head);

        input.jump_to(checkpoint.input_offset)?;
        Ok(self.start.moved_to(place.position, place.index))
    }

    /// Reads the first `len` codes of an epoch again.
    fn read_head(&mut self, input: &mut SeekableInput<impl Read>, epoch: u64, len: usize) -> Result<(), Error> {
        self.head.clear();
        input.jump_to(epoch / 8)?;
        self.start.moved_to(epoch, 0).unpack(input, &mut self.head, len)?;
        if self.head.len() < len {
            return Err(Error::Read(io::Error::other("the input has changed since it was last read")));
        }
        Ok(())
    }

    /// How many of the first `codes` codes of an epoch belong to its head.
    fn head_len(&self, codes: u64) -> usize {
        // The first code of an epoch adds no entry.
        codes.min(self.start.reader().widths().codes_to_fill() + 1) as usize
    }
}

fn checkpoint(reader: CodeReader, epoch: u64, content_offset: u64) -> Checkpoint<CodePlace> {
    let state = CodePlace { position: reader.position(), index: reader.index(), epoch };
    Checkpoint { content_offset, input_offset: state.position / 8, state }
}
