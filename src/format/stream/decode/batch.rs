//! The codes that one thread decodes at a time.

use std::sync::Arc;

use crate::lzw::{CodeWidths, Decompressor};
use crate::parallel::Job;

/// The most output that a batch holds at a time. The caller's thread decodes the rest, once that is delivered.
pub(super) const MAX_OUTPUT: usize = 2 << 20;

pub(super) struct Batch {
    pub(super) decompressor: Decompressor,
    /// The phrase codes, without the CLEARs.
    pub(super) codes: Vec<u16>,
    /// The number of `codes` before each CLEAR.
    pub(super) epoch_ends: Vec<usize>,
    /// If the codes are a piece from within a long epoch, this has the dictionary of that epoch.
    pub(super) shared_dictionary: Option<Arc<Decompressor>>,
    /// Whether its output is that of the codes that built the shared dictionary.
    is_head: bool,
    decoded_codes: usize,
    decoded_epochs: usize,
}

impl Batch {
    pub(super) fn new(widths: CodeWidths) -> Self {
        Self {
            decompressor: Decompressor::new(widths, MAX_OUTPUT),
            codes: Vec::new(),
            epoch_ends: Vec::new(),
            shared_dictionary: None,
            is_head: false,
            decoded_codes: 0,
            decoded_epochs: 0,
        }
    }

    /// Makes it an empty batch at the start of an epoch.
    pub(super) fn reset(&mut self, widths: CodeWidths) {
        self.decompressor.reset(widths);
        self.shared_dictionary = None;
        self.forget_codes();
    }

    /// Makes way for the next codes of the stream. The dictionary and the output stay.
    pub(super) fn forget_codes(&mut self) {
        self.codes.clear();
        self.epoch_ends.clear();
        self.is_head = false;
        self.decoded_codes = 0;
        self.decoded_epochs = 0;
    }

    /// Notes that a CLEAR follows the codes so far.
    pub(super) fn end_epoch(&mut self) {
        self.epoch_ends.push(self.codes.len());
    }

    /// Makes decoding go on after the first `count` codes, which are all of the first epoch.
    pub(super) fn start_at(&mut self, count: usize) {
        self.decoded_codes = count;
        self.decoded_epochs = 0;
    }

    /// Makes it stand for the *head* of a long epoch: the first codes, which have been decoded to build `dictionary`.
    pub(super) fn deliver_output_of(&mut self, dictionary: Arc<Decompressor>) {
        self.shared_dictionary = Some(dictionary);
        self.is_head = true;
    }

    pub(super) fn is_empty(&self) -> bool {
        self.is_decoded() && !self.is_head
    }

    pub(super) fn output(&self) -> &[u8] {
        match &self.shared_dictionary {
            Some(dictionary) if self.is_head => dictionary.output(),
            _ => self.decompressor.output(),
        }
    }

    pub(super) fn decoded_codes(&self) -> usize {
        self.decoded_codes
    }

    pub(super) fn is_decoded(&self) -> bool {
        self.decoded_codes == self.codes.len() && self.decoded_epochs == self.epoch_ends.len()
    }

    /// Decodes until the codes are used up, or the output has to be delivered first.
    pub(super) fn decode(&mut self) {
        while let Some(&end) = self.epoch_ends.get(self.decoded_epochs) {
            self.decode_up_to(end);
            if self.decoded_codes < end {
                return;
            }
            self.decompressor.clear();
            self.decoded_epochs += 1;
        }
        self.decode_up_to(self.codes.len());
    }

    fn decode_up_to(&mut self, end: usize) {
        let codes = &self.codes[self.decoded_codes..end];
        if codes.is_empty() {
            return;
        }
        self.decoded_codes += match &self.shared_dictionary {
            Some(source) => self.decompressor.decode_with(source, codes),
            None => self.decompressor.decode(codes),
        };
    }
}

impl Job for Batch {
    type Scratch = ();

    const BACKLOG: usize = 2;

    fn run(&mut self, (): &mut ()) {
        self.decompressor.reserve(MAX_OUTPUT);
        self.decode();
    }
}
