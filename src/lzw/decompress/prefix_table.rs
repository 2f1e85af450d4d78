//! The array-backed prefix table, and the textbook loop of the decompressor, [`PrefixTable::decode`].
//!
//! A textbook entry is a last byte and the code of a prefix, so a phrase costs one look-up for each byte. Here an entry
//! holds up to 12 last bytes, its *tail*, and links to the part before them, its *body*:
//!
//! ```text
//! the phrase:   "the quick br" "own fox jump" "s over"
//!               |<---------- body ---------->|<-tail->|
//! ```
//!
//! A body is itself a phrase, and ends in a whole tail. So a phrase is written from back to front, 12 bytes at a time.

use super::Cursor;
use crate::lzw::CodeWidths;

/// The bytes of a phrase that an entry holds. With the link and the length, an entry takes 16 bytes.
const TAIL: usize = 12;
/// From this length on, a body is worth copying from the previous phrase if that has it too.
const LONG_BODY: usize = 5 * TAIL;

/// One entry. Codes have at most 16 bits, so the length of a phrase does too.
#[derive(Debug, Clone, Copy, Default)]
#[repr(C, align(16))]
struct Entry {
    tail: [u8; TAIL],
    /// The code of the body. It means nothing if the whole phrase is in the tail.
    body: u16,
    len: u16,
}

impl Entry {
    fn of_byte(byte: u8) -> Self {
        let mut entry = Self { len: 1, ..Self::default() };
        entry.tail[0] = byte;
        entry
    }

    fn body_len(&self) -> usize {
        usize::from(self.len - 1) / TAIL * TAIL
    }
}

/// A phrase that has been written, and where it starts.
#[derive(Debug, Clone, Copy)]
struct Written {
    code: u16,
    start: usize,
}

/// Maps a code to its phrase, and needs none of the earlier output for that.
#[derive(Debug, Default)]
pub(crate) struct PrefixTable {
    /// The entry of each code.
    entries: Vec<Entry>,
    /// The first byte of each code's phrase.
    first_bytes: Vec<u8>,
    capacity: usize,
    /// The latest code of the epoch.
    previous: Option<u16>,
}

impl PrefixTable {
    /// The space in which any phrase can be written.
    pub(crate) const MAX_SPACE: usize = u16::MAX as usize + TAIL;

    /// Starts an epoch, with only the single bytes. It comes before any other call.
    pub(crate) fn clear(&mut self, widths: CodeWidths) {
        self.capacity = widths.capacity() as usize;
        self.previous = None;
        // A symbol of more than 8 bits stands for its low byte. The control codes take places too, which go unread.
        self.first_bytes.clear();
        self.first_bytes.reserve(self.capacity);
        self.first_bytes.extend((0..widths.first_phrase).map(|code| code as u8));
        self.entries.clear();
        self.entries.reserve(self.capacity);
        self.entries.extend(self.first_bytes.iter().map(|&byte| Entry::of_byte(byte)));
    }

    /// Decodes the next valid codes of the epoch, as far as their phrases fit. Returns how many it decoded.
    pub(crate) fn decode(&mut self, codes: &[u16], out: &mut Cursor<'_>) -> usize {
        let mut written = None;
        for (count, &code) in codes.iter().enumerate() {
            if self.phrase_len(code) + TAIL > out.remaining() {
                return count;
            }
            self.add_entry(code);
            written = Some(self.write_phrase(code, written, out));
        }
        codes.len()
    }

    /// Adds the entries for the next valid codes of the epoch, and writes nothing.
    pub(crate) fn learn(&mut self, codes: &[u16]) {
        for &code in codes {
            self.add_entry(code);
        }
    }

    /// Goes on after codes that are lost. The entries before `known` stay, and those from there up to `next_code`
    /// become the one byte `filler`.
    pub(crate) fn skip_to(&mut self, known: usize, next_code: usize, filler: u8) {
        self.entries.truncate(known);
        self.entries.resize(next_code, Entry::of_byte(filler));
        self.first_bytes.truncate(known);
        self.first_bytes.resize(next_code, filler);
        self.previous = None;
    }

    /// The length of the phrase of `code`, if the table has it.
    pub(crate) fn known_len(&self, code: u16) -> Option<usize> {
        self.entries.get(usize::from(code)).map(|entry| entry.len.into())
    }

    /// Writes the phrases of `codes`, which the table already has, as far as they fit. Returns how many it wrote.
    pub(crate) fn write_phrases(&self, codes: &[u16], out: &mut Cursor<'_>) -> usize {
        let mut written = None;
        for (count, &code) in codes.iter().enumerate() {
            if self.phrase_len(code) + TAIL > out.remaining() {
                return count;
            }
            written = Some(self.write_phrase(code, written, out));
        }
        codes.len()
    }

    /// The code that the next entry gets.
    pub(crate) fn next_code(&self) -> usize {
        self.entries.len()
    }

    /// The phrase of a code that the table has.
    pub(crate) fn phrase(&self, code: u16) -> Vec<u8> {
        let len = self.phrase_len(code);
        let mut bytes = vec![0; len + TAIL];
        self.write_phrase(code, None, &mut Cursor::new(&mut bytes, 0));
        bytes.truncate(len);
        bytes
    }

    /// The length of the phrase of the next `code`, even in the KwKwK case.
    #[inline]
    fn phrase_len(&self, code: u16) -> usize {
        match self.previous {
            Some(previous) if self.is_kwkwk(code) => usize::from(self.entries[usize::from(previous)].len) + 1,
            _ => usize::from(self.entries[usize::from(code)].len),
        }
    }

    /// Whether the next `code` names the entry that it is about to complete.
    #[inline]
    fn is_kwkwk(&self, code: u16) -> bool {
        usize::from(code) == self.next_code()
    }

    /// Adds the previous phrase with the first byte of the next `code`'s, unless there is none or the table is full.
    #[inline]
    fn add_entry(&mut self, code: u16) {
        let Some(prefix) = self.previous.replace(code) else { return };
        if self.next_code() == self.capacity {
            return;
        }
        let first_byte = self.first_bytes[usize::from(prefix)];
        let last_byte = if self.is_kwkwk(code) { first_byte } else { self.first_bytes[usize::from(code)] };

        let used = usize::from(self.entries[usize::from(prefix)].len) % TAIL;
        // The copy is changed where it lies. Copying an entry whose byte has just been set would stall the processor.
        let new_code = self.next_code();
        self.entries.push(self.entries[usize::from(prefix)]);
        let entry = &mut self.entries[new_code];
        // If the prefix's tail is whole, the prefix becomes the body.
        entry.body = if used == 0 { prefix } else { entry.body };
        entry.tail[used] = last_byte;
        entry.len += 1;
        self.first_bytes.push(first_byte);
    }

    /// Writes one phrase, and up to [`TAIL`] bytes beyond it. `previous` was written just before, in the same buffer.
    #[inline]
    fn write_phrase(&self, code: u16, previous: Option<Written>, out: &mut Cursor<'_>) -> Written {
        let entry = &self.entries[usize::from(code)];
        let start = out.position;
        let body_len = entry.body_len();
        out.buffer[start + body_len..][..TAIL].copy_from_slice(&entry.tail);
        match previous {
            // In a run of one byte, each phrase is the one before with perhaps one more byte.
            Some(previous) if body_len >= LONG_BODY && self.begins_with(previous.code, entry.body) => {
                out.buffer.copy_within(previous.start..previous.start + body_len, start);
            }
            _ => self.write_body(entry.body, &mut out.buffer[start..start + body_len]),
        }
        out.position += usize::from(entry.len);
        Written { code, start }
    }

    /// Whether the phrase of `code` is `body`, or has that for its own body.
    #[inline]
    fn begins_with(&self, code: u16, body: u16) -> bool {
        let entry = &self.entries[usize::from(code)];
        code == body || (entry.body == body && entry.body_len() > 0)
    }

    /// Follows the links from `body`, and fills `place` from back to front.
    #[inline]
    fn write_body(&self, mut body: u16, place: &mut [u8]) {
        debug_assert_eq!(place.len() % TAIL, 0);
        for tail in place.rchunks_exact_mut(TAIL) {
            let entry = &self.entries[usize::from(body)];
            tail.copy_from_slice(&entry.tail);
            body = entry.body;
        }
    }
}
