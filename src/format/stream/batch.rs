//! The codes that one thread decodes at a time, and their output.

use std::sync::Arc;

use crate::lzw::{CodeWidths, Decompressor, InPlace};
use crate::parallel::Job;

pub(super) struct Batch {
    widths: CodeWidths,
    pub(super) codes: Vec<u16>,
    /// Where each epoch ends in `codes`.
    pub(super) ends: Vec<usize>,
    /// The table of the epoch in hand, if its output does not stay in the buffer.
    pub(super) learnt: Option<Arc<Decompressor>>,
    in_place: InPlace,
    codes_done: usize,
    epochs_done: usize,
    /// Room for content, then the scratch space of `in_place`.
    buffer: Vec<u8>,
    filled: usize,
}

impl Batch {
    /// It gives `room` bytes at a time, which is well above the longest phrase.
    pub(super) fn new(widths: CodeWidths, room: usize) -> Self {
        Self {
            widths,
            codes: Vec::new(),
            ends: Vec::new(),
            learnt: None,
            in_place: InPlace::new(widths),
            codes_done: 0,
            epochs_done: 0,
            buffer: vec![0; room + InPlace::SCRATCH],
            filled: 0,
        }
    }

    /// Forgets the codes and keeps the memory.
    pub(super) fn clear(&mut self) {
        self.codes.clear();
        self.ends.clear();
        (self.codes_done, self.epochs_done) = (0, 0);
    }

    pub(super) fn is_done(&self) -> bool {
        self.epochs_done == self.ends.len()
    }

    pub(super) fn codes_done(&self) -> usize {
        self.codes_done
    }

    /// What the latest run gave.
    pub(super) fn output(&self) -> &[u8] {
        &self.buffer[..self.filled]
    }

    /// Decodes up to `end` in the codes. Returns whether the output had room.
    fn decode_epoch(&mut self, end: usize) -> bool {
        let codes = &self.codes[self.codes_done..end];
        if self.learnt.is_none() && self.widths.has_clear() {
            self.in_place.clear();
            if let Some(filled) = self.in_place.decode(codes, &mut self.buffer, self.filled) {
                (self.codes_done, self.filled) = (end, filled);
                return true;
            }
        }
        let learnt = self.learnt.get_or_insert_with(|| {
            let mut decompressor = Decompressor::new(self.widths);
            decompressor.learn(codes);
            Arc::new(decompressor)
        });
        let room = self.buffer.len() - InPlace::SCRATCH;
        let (done, filled) = learnt.table().expand(codes, &mut self.buffer[..room], self.filled);
        (self.codes_done, self.filled) = (self.codes_done + done, filled);
        self.codes_done == end
    }
}

impl Job for Batch {
    const IS_BRIEF: bool = true;

    /// Decodes until the codes are used up or the output is full.
    fn run(&mut self) {
        self.filled = 0;
        while !self.is_done() && self.decode_epoch(self.ends[self.epochs_done]) {
            (self.learnt, self.epochs_done) = (None, self.epochs_done + 1);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::lzw::{ClearRule, CodeBuffer, Compressor};

    /// The epochs end at every distance from the end of the buffer, on either side of it.
    #[test]
    fn the_output_is_the_same_whatever_the_room() {
        let text = |len: u32| (0..len).map(|index| (index * index / 7 % 23) as u8).collect::<Vec<u8>>();
        let (widths, epochs) = (CodeWidths::variable(9), [vec![7; 900], text(700), Vec::new(), text(3), vec![9; 500]]);
        for room in 100..2600 {
            let mut batch = Batch::new(widths, room);
            for epoch in &epochs {
                let (mut compressor, mut parse) =
                    (Compressor::<u16>::new(widths, ClearRule::Never, 0), CodeBuffer::default());
                compressor.feed(epoch, &mut parse);
                batch.codes.extend(parse.codes.into_iter().chain(compressor.open_code()));
                batch.ends.push(batch.codes.len());
            }
            let mut output = Vec::new();
            while !batch.is_done() {
                batch.run();
                output.extend_from_slice(batch.output());
            }
            assert!(output == epochs.concat(), "with room for {room}");
        }
    }
}
