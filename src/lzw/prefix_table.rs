//! The decompressor's dictionary: an array of phrases, each a short tail and a link to its prefix.

use std::marker::PhantomData;

use super::Code;

/// How many bytes past the end of a phrase [`PrefixTable::expand`] may overwrite.
pub(crate) const OVERRUN: usize = size_of::<Entry>();

/// The last bytes of a phrase, then the code of the prefix before them, then the phrase's length.
///
/// A prefix that is linked to always has a full tail, so a phrase is a chain of whole tails and a
/// last, partial one. Most phrases have no prefix and are written by one copy of the entry.
#[derive(Debug, Clone, Copy, Default)]
#[repr(align(16))]
struct Entry([u8; 16]);

impl Entry {
    #[inline]
    fn len(&self) -> usize {
        u16::from_le_bytes([self.0[14], self.0[15]]).into()
    }

    #[inline]
    fn set_len(&mut self, len: usize) {
        self.0[14..].copy_from_slice(&(len as u16).to_le_bytes());
    }
}

/// The latest long phrase written, whose bytes the next one may share.
#[derive(Debug, Clone, Copy)]
struct Written {
    code: usize,
    link: usize,
    position: usize,
}

/// Maps a code to its phrase. Entries never change, so codes can be expanded long after they were
/// learnt. No phrase is longer than `u16::MAX`: the callers' limits see to that.
#[derive(Debug)]
pub(crate) struct PrefixTable<C> {
    /// By code. Only the first `len` are in use.
    entries: Vec<Entry>,
    first_bytes: Vec<u8>,
    len: usize,
    code_type: PhantomData<C>,
}

impl<C: Code> PrefixTable<C> {
    const LINK: usize = C::MAX_BITS as usize / 8;
    const TAIL: usize = 14 - Self::LINK;

    /// A table of the single bytes, whose next code is `first_phrase`.
    pub(crate) fn new(first_phrase: u32) -> Self {
        let first_bytes: Vec<u8> = (0..first_phrase).map(|code| code as u8).collect();
        let mut entries = Vec::with_capacity(1 << 16);
        entries.extend(first_bytes.iter().map(|&byte| {
            let mut entry = Entry([byte; 16]);
            entry.set_len(1);
            entry
        }));
        Self { entries, first_bytes, len: first_phrase as usize, code_type: PhantomData }
    }

    /// The next code to be given out.
    pub(crate) fn len(&self) -> usize {
        self.len
    }

    pub(crate) fn truncate(&mut self, len: usize) {
        self.len = len;
    }

    /// Adds an entry for each of `codes`: the phrase before it, plus its first byte.
    /// A code is at most that of the entry it adds.
    pub(crate) fn learn(&mut self, previous: C, codes: &[C]) {
        let end = self.len + codes.len();
        if self.entries.len() < end {
            self.entries.resize(end, Entry::default());
            self.first_bytes.resize(end, 0);
        }
        let (entries, first_bytes) = (&mut self.entries[..end], &mut self.first_bytes[..end]);
        let mut prefix = previous.index();
        for (new, code) in (self.len..end).zip(codes) {
            // In this order, a code that names the new entry finds its first byte.
            first_bytes[new] = first_bytes[prefix];
            let byte = first_bytes[code.index()];
            let len = entries[prefix].len();
            let used = usize::from(len as u16 % Self::TAIL as u16);
            entries[new] = entries[prefix];
            let entry = &mut entries[new];
            entry.0[used] = byte;
            entry.set_len(len + 1);
            if used == 0 {
                entry.0[Self::TAIL..14].copy_from_slice(&prefix.to_le_bytes()[..Self::LINK]);
            }
            prefix = code.index();
        }
        self.len = end;
    }

    /// Writes the phrases of `codes` to `out` from `position` on, as far as they fit with
    /// [`OVERRUN`] bytes to spare. Returns how many codes that was, and the new position.
    pub(crate) fn expand(&self, codes: &[C], out: &mut [u8], mut position: usize) -> (usize, usize) {
        let entries = self.entries.as_slice();
        let mut latest = Written { code: 0, link: 0, position: 0 };
        let Some(room) = out.len().checked_sub(OVERRUN) else { return (0, position) };
        for (done, code) in codes.iter().enumerate() {
            let entry = &entries[code.index()];
            let len = entry.len();
            if position + len > room {
                return (done, position);
            }
            if len <= Self::TAIL {
                out[position..position + OVERRUN].copy_from_slice(&entry.0);
            } else {
                Self::expand_long(entries, entry, out, position, latest);
                latest = Written { code: code.index(), link: Self::link(entry), position };
            }
            position += len;
        }
        (codes.len(), position)
    }

    #[inline]
    fn expand_long(entries: &[Entry], entry: &Entry, out: &mut [u8], position: usize, latest: Written) {
        let mut link = Self::link(entry);
        let body = (entry.len() - 1) / Self::TAIL * Self::TAIL;
        out[position + body..][..OVERRUN].copy_from_slice(&entry.0);
        // In a run, each phrase is the one before or that plus a byte: copy it at memory speed.
        if body > 4 * Self::TAIL && (link == latest.link || link == latest.code) {
            return out.copy_within(latest.position..latest.position + body, position);
        }
        for tail in out[position..position + body].rchunks_exact_mut(Self::TAIL) {
            let prefix = &entries[link];
            tail.copy_from_slice(&prefix.0[..Self::TAIL]);
            link = Self::link(prefix);
        }
    }

    #[inline]
    fn link(entry: &Entry) -> usize {
        let mut bytes = [0; size_of::<usize>()];
        bytes[..Self::LINK].copy_from_slice(&entry.0[Self::TAIL..14]);
        usize::from_le_bytes(bytes)
    }

    /// The bytes of one phrase.
    pub(crate) fn phrase(&self, code: C) -> Vec<u8> {
        let len = self.entries[code.index()].len();
        let mut bytes = vec![0; len + OVERRUN];
        self.expand(&[code], &mut bytes, 0);
        bytes.truncate(len);
        bytes
    }
}
