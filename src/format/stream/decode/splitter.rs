//! Cuts a stream of codes into batches that do not depend on each other's output, so that any thread can decode any.
//!
//! A *short* epoch goes into a batch whole, with its neighbours. For a *long* one the dictionary is built first, on the
//! caller's thread, by decoding its *head*. The rest then goes out in *pieces*, which share that dictionary:
//!
//! ```text
//! epochs:    | short | short | short |                 long                  | short |
//! batches:   [               ][      ][   head    ][ piece ][ piece ][ piece ][      ]
//! ```
//!
//! Which kind an epoch is shows only when its end comes, or fails to come. Until then its codes are *held*.

use std::mem;
use std::sync::Arc;

use super::DELIVERY_BYTES;
use super::batch::{Batch, MAX_OUTPUT};
use super::code_stream::CodeStream;
use crate::Error;
use crate::format::Input;
use crate::lzw::{CodeWidths, Decompressor, Stop};

/// The bounds on the codes of a piece.
const MIN_PIECE_CODES: usize = 64;
const MAX_PIECE_CODES: usize = 32 << 10;
/// The codes of a piece until some output has shown how far they expand.
const FIRST_PIECE_CODES: usize = 16 << 10;
/// An epoch is short if it has fewer codes than this many pieces. Its output is then likely to fit in a batch.
const SHORT_EPOCH_PIECES: usize = 14;
/// The bounds on the codes of a short epoch. A long one thus has enough to fill any dictionary. A higher bound would
/// cost more in fresh pages than it saves in sharing.
const MIN_SHORT_EPOCH_CODES: usize = 64 << 10;
const MAX_SHORT_EPOCH_CODES: usize = 112 << 10;
/// A batch takes further epochs until it has this many codes and CLEARs.
const ENOUGH_CODES: usize = 16 << 10;

#[derive(Default)]
pub(super) struct Splitter {
    /// The first codes of the present epoch. Those from `held_start` on are in no batch yet.
    held: Vec<u16>,
    held_start: usize,
    /// The dictionary of the present epoch, if that is a long one.
    long_epoch: Option<Arc<Decompressor>>,
    /// Every dictionary so far. One is free again when nothing else holds it.
    dictionaries: Vec<Arc<Decompressor>>,
    /// The codes of a piece: as many as have lately made [`DELIVERY_BYTES`].
    piece_codes: usize,
}

impl Splitter {
    /// Starts on a stream. It comes before any other call.
    pub(super) fn reset(&mut self) {
        self.held.clear();
        self.held_start = 0;
        self.long_epoch = None;
        self.piece_codes = FIRST_PIECE_CODES;
    }

    pub(super) fn has_more(&self, stream: &CodeStream) -> bool {
        !stream.has_ended() || !self.held.is_empty()
    }

    /// Sizes the next batches from the news that `codes` codes made `bytes` bytes.
    pub(super) fn adapt(&mut self, codes: usize, bytes: usize) {
        if let Some(codes) = (codes as u64 * DELIVERY_BYTES as u64).checked_div(bytes as u64) {
            self.piece_codes = (codes as usize).clamp(MIN_PIECE_CODES, MAX_PIECE_CODES);
        }
    }

    /// Fills an empty batch. It fails only if the reader would block, and the batch is then valid with what it has.
    pub(super) fn fill(
        &mut self,
        batch: &mut Batch,
        stream: &mut CodeStream,
        input: &mut Input<'_>,
    ) -> Result<(), Error> {
        if self.long_epoch.is_none() {
            self.fill_with_short_epochs(batch, stream, input)?;
            if !batch.epoch_ends.is_empty() {
                return Ok(());
            }
            let dictionary = self.learn_held_codes(stream.widths());
            self.long_epoch = Some(Arc::clone(&dictionary));
            if self.held_start > 0 {
                batch.deliver_output_of(dictionary);
                return Ok(());
            }
        }
        self.fill_with_piece(batch, stream, input)
    }

    /// Gives up the codes of an epoch whose end has not come.
    pub(super) fn take_held_codes(&mut self) -> Vec<u16> {
        debug_assert_eq!(self.held_start, 0);
        mem::take(&mut self.held)
    }

    /// Puts whole epochs in the batch, and holds the codes that follow them.
    fn fill_with_short_epochs(
        &mut self,
        batch: &mut Batch,
        stream: &mut CodeStream,
        input: &mut Input<'_>,
    ) -> Result<(), Error> {
        batch.codes.reserve(MAX_SHORT_EPOCH_CODES);
        batch.codes.append(&mut self.held);
        let outcome = self.take_epochs(batch, stream, input);
        match batch.epoch_ends.last() {
            Some(&end) => self.held.extend(batch.codes.drain(end..)),
            None => mem::swap(&mut self.held, &mut batch.codes),
        }
        outcome
    }

    fn take_epochs(&self, batch: &mut Batch, stream: &mut CodeStream, input: &mut Input<'_>) -> Result<(), Error> {
        let limit = (self.piece_codes * SHORT_EPOCH_PIECES).clamp(MIN_SHORT_EPOCH_CODES, MAX_SHORT_EPOCH_CODES);
        loop {
            let stop = stream.take(input, &mut batch.codes, limit)?;
            if stop == Stop::Limit {
                return Ok(());
            }
            batch.end_epoch();
            if stop == Stop::End || batch.codes.len() + batch.epoch_ends.len() >= ENOUGH_CODES {
                return Ok(());
            }
        }
    }

    /// Builds the dictionary of the long epoch whose first codes are held. If the output of those codes fits in
    /// its buffer, they need not be decoded again.
    fn learn_held_codes(&mut self, widths: CodeWidths) -> Arc<Decompressor> {
        debug_assert!(self.held.len() as u64 > widths.codes_to_fill());
        let free_index = self.dictionaries.iter().position(|dictionary| Arc::strong_count(dictionary) == 1);
        let free = free_index.and_then(|index| Arc::into_inner(self.dictionaries.swap_remove(index)));
        let mut dictionary = free.unwrap_or_else(|| Decompressor::new(widths, MAX_OUTPUT));
        dictionary.reset(widths);
        dictionary.reserve(MAX_OUTPUT);
        let head = &self.held[..=widths.codes_to_fill() as usize];
        if dictionary.decode(head) == head.len() {
            self.held_start = head.len();
        } else {
            dictionary.reset(widths);
            dictionary.learn(head);
        }

        let dictionary = Arc::new(dictionary);
        self.dictionaries.push(Arc::clone(&dictionary));
        dictionary
    }

    /// Puts the next piece of the long epoch in the batch: first of the held codes, and then of the stream.
    fn fill_with_piece(
        &mut self,
        batch: &mut Batch,
        stream: &mut CodeStream,
        input: &mut Input<'_>,
    ) -> Result<(), Error> {
        batch.shared_dictionary = self.long_epoch.clone();
        let held_end = self.held.len().min(self.held_start + self.piece_codes);
        batch.codes.extend_from_slice(&self.held[self.held_start..held_end]);
        self.held_start = held_end;
        if held_end < self.held.len() {
            return Ok(());
        }
        self.held.clear();
        self.held_start = 0;
        if stream.take(input, &mut batch.codes, self.piece_codes)? != Stop::Limit {
            self.long_epoch = None;
        }
        Ok(())
    }
}
