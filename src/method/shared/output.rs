//! The block that a method decodes into. It cannot be overfilled.

use crate::lzw::{Code, InPlace};

/// A phrase up to this long is written by one copy of this size.
const COPY: usize = 16;

/// A phrase, as the place where it has been written before.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Span {
    pub(crate) start: u32,
    pub(crate) len: u32,
}

impl Span {
    /// Returns the phrase with the byte after it, which need not be written yet.
    pub(crate) fn extended(self) -> Self {
        Self { len: self.len + 1, ..self }
    }
}

pub(crate) struct Output<'a> {
    /// An [`InPlace::buffer`], whose scratch space also takes the excess of a fixed-size copy.
    buffer: &'a mut [u8],
    position: usize,
}

impl<'a> Output<'a> {
    /// A block of `len` bytes in `buffer`, which is empty or has served for another block.
    pub(crate) fn new(buffer: &'a mut Vec<u8>, len: usize) -> Self {
        let size = InPlace::START + len + InPlace::SCRATCH;
        if buffer.len() < size {
            *buffer = InPlace::buffer(len);
        }
        Self { buffer: &mut buffer[..size], position: InPlace::START }
    }

    /// The block of `len` bytes that has been written to `buffer`.
    pub(crate) fn block(buffer: &[u8], len: usize) -> &[u8] {
        &buffer[InPlace::START..][..len]
    }

    #[inline]
    pub(crate) fn is_complete(&self) -> bool {
        self.remaining() == 0
    }

    #[inline]
    pub(crate) fn remaining(&self) -> usize {
        self.buffer.len() - InPlace::SCRATCH - self.position
    }

    #[inline]
    pub(crate) fn written(&self) -> &[u8] {
        &self.buffer[InPlace::START..self.position]
    }

    #[inline]
    pub(crate) fn push(&mut self, byte: u8) -> Option<Span> {
        let span = self.claim(1)?;
        self.buffer[self.position - 1] = byte;
        Some(span)
    }

    /// Writes an earlier phrase again, and returns the new place. It may run into its own copy.
    #[inline]
    pub(crate) fn repeat(&mut self, phrase: Span) -> Option<Span> {
        let (from, len, to) = (InPlace::START + phrase.start as usize, phrase.len as usize, self.position);
        if from >= to {
            return None;
        }
        let span = self.claim(len)?;
        if len <= COPY && from + len <= to {
            self.buffer.copy_within(from..from + COPY, to);
            return Some(span);
        }
        // What has been copied is a whole number of periods, so each round can double it.
        let mut done = 0;
        while done < len {
            let count = (len - done).min(to + done - from);
            self.buffer.copy_within(from..from + count, to + done);
            done += count;
        }
        Some(span)
    }

    /// Writes a byte for a `code` below 256, and otherwise the phrase that `phrases` has for it.
    #[inline]
    pub(crate) fn code(&mut self, code: u32, phrases: &[Span]) -> Option<Span> {
        match u8::try_from(code) {
            Ok(byte) => self.push(byte),
            Err(_) => self.repeat(*phrases.get(code as usize)?),
        }
    }

    /// Writes the phrases of `codes`, which are valid in the decompressor's epoch.
    pub(crate) fn expand<C: Code>(&mut self, decompressor: &mut InPlace, codes: &[C]) -> Option<()> {
        let done;
        (done, self.position) = decompressor.decode(codes, self.buffer, self.position);
        (done == codes.len()).then_some(())
    }

    #[inline]
    fn claim(&mut self, len: usize) -> Option<Span> {
        let start = (self.position - InPlace::START) as u32;
        let span = (len <= self.remaining()).then_some(Span { start, len: len as u32 })?;
        self.position += len;
        Some(span)
    }
}
