//! The block that a method decodes into. It cannot be overfilled.

use crate::lzw::{Code, Cursor, InPlace};

/// A phrase up to this long is written by one copy of this size.
const FIXED_COPY: usize = 16;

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

/// A cursor in an [`InPlace::buffer`] that ends where the block does.
pub(crate) struct Output<'a>(Cursor<'a>);

impl<'a> Output<'a> {
    /// A block of `len` bytes in `buffer`, which is empty or has served for another block.
    pub(crate) fn new(buffer: &'a mut Vec<u8>, len: usize) -> Self {
        let end = InPlace::START + len;
        if buffer.len() < end {
            *buffer = InPlace::buffer(len);
        }
        Self(Cursor::new(&mut buffer[..end], InPlace::START))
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
        self.0.remaining()
    }

    #[inline]
    pub(crate) fn written(&self) -> &[u8] {
        &self.0.buffer[InPlace::START..self.0.position]
    }

    /// Writes a byte, and returns its place. Like the other writes, it returns `None` if the block has no space.
    #[inline]
    pub(crate) fn push(&mut self, byte: u8) -> Option<Span> {
        *self.0.buffer.get_mut(self.0.position)? = byte;
        Some(self.advance(1))
    }

    /// Writes an earlier phrase again, and returns the new place. The phrase may reach into its own copy, as in the
    /// KwKwK case.
    #[inline]
    pub(crate) fn repeat(&mut self, phrase: Span) -> Option<Span> {
        let source = InPlace::START + phrase.start as usize;
        let target = self.0.position;
        let len = phrase.len as usize;
        if source >= target || len > self.remaining() {
            return None;
        }
        let overlaps = source + len > target;
        if len <= FIXED_COPY && !overlaps && FIXED_COPY <= self.remaining() {
            self.0.buffer.copy_within(source..source + FIXED_COPY, target);
            return Some(self.advance(len));
        }
        // An overlapping copy repeats the bytes from `source` to `target`. What has been copied is a whole number of
        // those periods, so each round can double it.
        let mut copied = 0;
        while copied < len {
            let count = (len - copied).min(target + copied - source);
            self.0.buffer.copy_within(source..source + count, target + copied);
            copied += count;
        }
        Some(self.advance(len))
    }

    /// Writes a byte for a `code` below 256, and otherwise the phrase that `phrases` has for it.
    #[inline]
    pub(crate) fn code(&mut self, code: u32, phrases: &[Span]) -> Option<Span> {
        match u8::try_from(code) {
            Ok(byte) => self.push(byte),
            Err(_) => self.repeat(*phrases.get(code as usize)?),
        }
    }

    /// Writes the phrases of `codes`, which are the next valid ones for `dictionary`.
    pub(crate) fn decode<C: Code>(&mut self, dictionary: &mut InPlace, codes: &[C]) -> Option<()> {
        let decoded = dictionary.decode(codes, &mut self.0);
        (decoded == codes.len()).then_some(())
    }

    /// Moves past `len` bytes that have just been written, and returns their place.
    #[inline]
    fn advance(&mut self, len: usize) -> Span {
        let start = self.0.position - InPlace::START;
        self.0.position += len;
        Span { start: start as u32, len: len as u32 }
    }
}
