//! Turns codes into bytes, with a dictionary that can have unknown entries.
//!
//! An entry holds the last piece of its phrase, of up to eight bytes, and names the entry that has the whole pieces
//! before that. Most phrases are one piece, and are written by one copy.

use crate::lzw::CodeWidths;

const PIECE: usize = 8;
/// It is written for a phrase that is unknown, whatever its length was.
const UNKNOWN: u8 = b'?';

#[derive(Debug, Clone, Copy)]
struct Phrase {
    /// The bytes of the last piece, with the first in the lowest place.
    last_piece: u64,
    len: u32,
    rest: u16,
    first: u8,
}

impl Phrase {
    fn of_byte(byte: u8) -> Self {
        Self { last_piece: byte.into(), len: 1, rest: 0, first: byte }
    }

    /// This phrase, whose code is `code`, with `byte` after it.
    fn extended(self, code: u16, byte: u8) -> Self {
        let len = self.len + 1;
        match self.len as usize % PIECE {
            0 => Self { last_piece: byte.into(), len, rest: code, ..self },
            used => Self { last_piece: self.last_piece | u64::from(byte) << (8 * used), len, ..self },
        }
    }
}

#[derive(Debug)]
pub(super) struct Phrases {
    entries: Vec<Phrase>,
    capacity: usize,
    previous: Option<u16>,
}

impl Phrases {
    pub(super) fn new() -> Self {
        Self { entries: (0..=u8::MAX).map(Phrase::of_byte).collect(), capacity: 0, previous: None }
    }

    /// Goes on at the code with this `index`. The entries that were made before the index `known` stay, and the
    /// others are unknown.
    pub(super) fn jump_to(&mut self, widths: CodeWidths, known: u64, index: u64) {
        self.entries.truncate(if known == 0 { 256 } else { widths.choices(known) as usize });
        self.entries.resize(widths.choices(index) as usize, Phrase::of_byte(UNKNOWN));
        self.capacity = widths.capacity() as usize;
        self.previous = None;
    }

    /// The length of the phrase of `code`, or 0 if there is none.
    pub(super) fn len_of(&self, code: u16) -> u64 {
        self.entries.get(usize::from(code)).map_or(0, |phrase| phrase.len.into())
    }

    /// Appends the phrase of the next `code`, which is valid.
    #[inline]
    pub(super) fn expand(&mut self, code: u16, out: &mut Vec<u8>) {
        if let Some(previous) = self.previous
            && self.entries.len() < self.capacity
        {
            let prefix = self.entries[usize::from(previous)];
            // A code may name the entry that it makes, which begins as the previous phrase does.
            let byte = self.entries.get(usize::from(code)).unwrap_or(&prefix).first;
            self.entries.push(prefix.extended(previous, byte));
        }
        self.previous = Some(code);

        let mut phrase = self.entries[usize::from(code)];
        let start = out.len();
        let len = phrase.len as usize;
        if len <= PIECE {
            out.extend_from_slice(&phrase.last_piece.to_le_bytes());
        } else {
            out.resize(start + len.next_multiple_of(PIECE), 0);
            for piece in out[start..].chunks_exact_mut(PIECE).rev() {
                piece.copy_from_slice(&phrase.last_piece.to_le_bytes());
                phrase = self.entries[usize::from(phrase.rest)];
            }
        }
        out.truncate(start + len);
    }
}
