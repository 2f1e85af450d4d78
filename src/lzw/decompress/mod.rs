//! The LZW decompressor: the mirror of the compressor, one entry behind.
//!
//! It has two forms of the dictionary. [`PrefixTable`] is the general one, which needs none of the
//! earlier output. [`InPlace`] is the fast path for as long as the epoch's phrases stay in the buffer.

mod in_place;
mod prefix_table;
mod shared_table;

use std::ops::Range;
use std::sync::Arc;

pub(crate) use in_place::InPlace;
pub(crate) use prefix_table::PrefixTable;
pub(crate) use shared_table::SharedTable;

use super::CodeWidths;
use crate::parallel::Job;

const NO_OUTPUT: Range<usize> = InPlace::START..InPlace::START;

/// Where the phrases of the present epoch are looked up.
#[derive(Default)]
enum Dictionary {
    #[default]
    InPlace,
    OwnTable,
    /// The codes are a piece of a long epoch, whose table has been built beforehand.
    Shared(Arc<SharedTable>),
}

/// Turns a batch of codes into bytes, a bufferful at a time.
///
/// It cannot fail. Whether a code is defined depends only on its index ([`CodeWidths::choices`]), so
/// whoever unpacks the codes has already checked them.
pub(crate) struct Decompressor {
    widths: CodeWidths,
    /// The phrase codes, without the CLEARs.
    pub(crate) codes: Vec<u16>,
    /// The number of `codes` before each CLEAR.
    pub(crate) clears: Vec<usize>,
    codes_done: usize,
    clears_done: usize,
    /// Where the present epoch starts in `codes`.
    epoch_start: usize,
    dictionary: Dictionary,
    own_table: PrefixTable,
    /// An [`InPlace::buffer`], which the other dictionaries use too.
    buffer: Vec<u8>,
    max_room: usize,
    output: Range<usize>,
}

impl Decompressor {
    /// Its buffer can grow to `max_room` bytes, which is well above the longest phrase.
    pub(crate) fn new(widths: CodeWidths, max_room: usize) -> Self {
        Self {
            widths,
            codes: Vec::new(),
            clears: Vec::new(),
            codes_done: 0,
            clears_done: 0,
            epoch_start: 0,
            dictionary: Dictionary::InPlace,
            own_table: PrefixTable::default(),
            buffer: Vec::new(),
            max_room,
            output: NO_OUTPUT,
        }
    }

    /// Forgets all codes, and makes room for at least `room` bytes of output.
    pub(crate) fn reset(&mut self, widths: CodeWidths, room: usize) {
        self.codes.clear();
        self.clears.clear();
        (self.widths, self.dictionary, self.output) = (widths, Dictionary::InPlace, NO_OUTPUT);
        (self.codes_done, self.clears_done, self.epoch_start) = (0, 0, 0);
        self.grow(room);
    }

    /// Makes the codes a piece of the epoch whose dictionary is `table`.
    pub(crate) fn share(&mut self, table: Arc<SharedTable>) {
        self.dictionary = Dictionary::Shared(table);
    }

    /// Once it [is done](Self::is_done), drops the codes that it no longer needs, so that the next
    /// ones of the stream can be added. It keeps those that built the dictionary.
    pub(crate) fn discard_decoded(&mut self) {
        self.codes.drain(..self.epoch_start);
        self.codes.truncate(self.widths.codes_to_fill() as usize + 1);
        self.clears.clear();
        (self.codes_done, self.clears_done, self.epoch_start) = (self.codes.len(), 0, 0);
    }

    pub(crate) fn is_done(&self) -> bool {
        self.codes_done == self.codes.len() && self.clears_done == self.clears.len()
    }

    pub(crate) fn codes_done(&self) -> usize {
        self.codes_done
    }

    /// What the latest [`run`](Job::run) gave.
    pub(crate) fn output(&self) -> &[u8] {
        &self.buffer[self.output.clone()]
    }

    /// Decodes the present epoch up to `end` in the codes. Returns whether the buffer had room.
    fn decode_epoch(&mut self, end: usize, in_place: &mut InPlace) -> bool {
        if matches!(self.dictionary, Dictionary::InPlace) {
            if self.decode_in_place(end, in_place) {
                return true;
            }
            self.grow(self.max_room);
            self.own_table.clear(self.widths);
            self.dictionary = Dictionary::OwnTable;
        }
        let (codes, position) = (&self.codes[self.codes_done..end], self.output.end);
        let (done, filled) = match &self.dictionary {
            Dictionary::Shared(table) => table.expand(codes, &mut self.buffer, position),
            _ => {
                self.own_table.learn(&self.codes[self.epoch_start..end]);
                self.own_table.expand(codes, &mut self.buffer, position)
            }
        };
        (self.codes_done, self.output.end) = (self.codes_done + done, filled);
        self.codes_done == end
    }

    /// Returns whether the codes up to `end` fitted in the largest buffer.
    fn decode_in_place(&mut self, end: usize, in_place: &mut InPlace) -> bool {
        if self.codes_done == self.epoch_start {
            in_place.clear(self.widths);
        }
        loop {
            let (done, filled) = in_place.decode(&self.codes[self.codes_done..end], &mut self.buffer, self.output.end);
            (self.codes_done, self.output.end) = (self.codes_done + done, filled);
            if self.codes_done == end || self.room() == self.max_room {
                return self.codes_done == end;
            }
            self.grow(8 * self.room().max(1));
        }
    }

    fn room(&self) -> usize {
        self.buffer.len().saturating_sub(InPlace::START + InPlace::SCRATCH)
    }

    /// A new zeroed buffer costs nothing until it is written, unlike one that is resized.
    fn grow(&mut self, room: usize) {
        let room = room.min(self.max_room);
        if self.room() < room || self.buffer.is_empty() {
            let old = std::mem::replace(&mut self.buffer, InPlace::buffer(room));
            let written = old.get(..self.output.end).unwrap_or_default();
            self.buffer[..written.len()].copy_from_slice(written);
        }
    }
}

impl Job for Decompressor {
    /// To go on with an epoch that was begun in place, `run` needs the same `InPlace` as before.
    type Scratch = InPlace;

    const BACKLOG: usize = 2;

    /// Decodes until the codes are used up or the buffer is full.
    fn run(&mut self, in_place: &mut InPlace) {
        let needs_output = matches!(self.dictionary, Dictionary::InPlace) && self.codes_done > self.epoch_start;
        let start = if needs_output { in_place.frozen_end().unwrap_or(self.output.end) } else { InPlace::START };
        self.output = start..start;
        while let Some(&end) = self.clears.get(self.clears_done) {
            if !self.decode_epoch(end, in_place) {
                return;
            }
            (self.clears_done, self.epoch_start, self.dictionary) = (self.clears_done + 1, end, Dictionary::InPlace);
        }
        if !self.is_done() {
            self.decode_epoch(self.codes.len(), in_place);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ClearPolicy;
    use crate::lzw::{CodeBuffer, Compressor};

    fn codes_of(widths: CodeWidths, epoch: &[u8]) -> Vec<u16> {
        let (mut compressor, mut out) = (Compressor::new(widths, ClearPolicy::Never), CodeBuffer::default());
        compressor.feed(epoch, &mut out);
        out.codes.into_iter().chain(compressor.open_code()).collect()
    }

    /// The epochs end at every distance from the end of the buffer, on either side of it.
    #[test]
    fn the_output_is_the_same_whatever_the_room_and_the_batches() {
        let text = |len: u32| (0..len).map(|index| (index * index / 7 % 23) as u8).collect::<Vec<u8>>();
        let (widths, epochs) = (CodeWidths::variable(9), [vec![7; 900], text(2500), Vec::new(), text(3), vec![9; 500]]);
        let codes = epochs.iter().flat_map(|epoch| codes_of(widths, epoch).into_iter().map(Some).chain([None]));
        let codes: Vec<Option<u16>> = codes.collect();
        for (room, batch_len) in (100..4400).flat_map(|room| [(room, codes.len()), (room, 1 + room % 97)]) {
            let (mut decompressor, mut in_place, mut output) =
                (Decompressor::new(widths, room), InPlace::default(), vec![]);
            decompressor.reset(widths, 10);
            for batch in codes.chunks(batch_len) {
                decompressor.discard_decoded();
                for code in batch {
                    match code {
                        Some(code) => decompressor.codes.push(*code),
                        None => decompressor.clears.push(decompressor.codes.len()),
                    }
                }
                while !decompressor.is_done() {
                    decompressor.run(&mut in_place);
                    output.extend_from_slice(decompressor.output());
                }
            }
            assert!(output == epochs.concat(), "with room for {room} bytes and batches of {batch_len} codes");
        }
    }
}
