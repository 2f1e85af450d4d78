//! The decompressor's dictionary: an array with an entry for each code.
//!
//! A textbook entry is a last byte and the code of a prefix, so a phrase costs one look-up for each byte.
//! Here an entry holds up to 12 last bytes, its *tail*, and links to the prefix before them, its *body*. Most
//! phrases are then written by one copy.

use crate::bits::mask_of;
use crate::lzw::{Code, CodeWidths};

/// How many bytes past the end of a phrase [`PrefixTable::expand`] may overwrite.
const OVERRUN: usize = size_of::<Entry>();
/// The bytes of a phrase that an entry holds.
const TAIL: usize = 12;
/// The codes that the fast loop expands together: one for each bit of a word.
const GROUP: usize = 64;
/// The most bytes that the fast loop writes for a group. Longer phrases are best copied from their neighbours.
const GROUP_BYTES: usize = 1 << 12;

/// The tail of a phrase, then the code of its body, then its length. A body always ends in a full tail, so a
/// phrase is a chain of whole tails and a last, partial one.
#[derive(Debug, Clone, Copy, Default)]
#[repr(align(16))]
struct Entry([u8; 16]);

impl Entry {
    #[inline]
    fn len(&self) -> u16 {
        u16::from_le_bytes([self.0[14], self.0[15]])
    }

    #[inline]
    fn link(&self) -> usize {
        u16::from_le_bytes([self.0[TAIL], self.0[TAIL + 1]]).into()
    }

    #[inline]
    fn set_len(&mut self, len: u16) {
        self.0[14..].copy_from_slice(&len.to_le_bytes());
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
/// learnt, and on any thread. Codes have at most 16 bits, so a phrase's length does too.
#[derive(Debug, Default)]
pub(crate) struct PrefixTable {
    /// The entry of each code. Only the first `len` are in use.
    entries: Vec<Entry>,
    /// The first byte of each code's phrase.
    first_bytes: Vec<u8>,
    len: usize,
    first_phrase: usize,
    capacity: usize,
}

impl PrefixTable {
    /// Starts an epoch, with only the single bytes. It comes before any other call.
    pub(crate) fn clear(&mut self, widths: CodeWidths) {
        (self.first_phrase, self.capacity) = (widths.first_phrase as usize, widths.capacity() as usize);
        self.len = self.first_phrase;
        self.entries.reserve(self.capacity.saturating_sub(self.entries.len()));
        if self.first_bytes.is_empty() {
            // CLEAR takes a place too, which is never read.
            self.first_bytes.extend((0..=u8::MAX).chain([0]));
            self.entries
                .extend(self.first_bytes.iter().map(|&byte| Entry((1 << 112 | u128::from(byte)).to_le_bytes())));
        }
    }

    /// The next code to be given out.
    pub(crate) fn len(&self) -> usize {
        self.len
    }

    /// Adds the entries that are still missing for `epoch`, which is all the valid codes since the
    /// clear. Each code but the first adds one: the previous phrase and its own first byte.
    pub(crate) fn learn(&mut self, epoch: &[u16]) {
        let Some((&previous, codes)) = epoch.get(self.len - self.first_phrase..).and_then(<[u16]>::split_first) else {
            return;
        };
        let codes = &codes[..codes.len().min(self.capacity - self.len)];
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
            let (byte, len) = (first_bytes[code.index()], entries[prefix].len());
            entries[new] = entries[prefix];
            Self::append(&mut entries[new], prefix, len, byte);
            prefix = code.index();
        }
        self.len = end;
    }

    /// Turns a copy of the entry of `prefix`, which is `len` long, into that phrase with `byte` after it.
    #[inline]
    fn append(entry: &mut Entry, prefix: usize, len: u16, byte: u8) {
        let used = usize::from(len % TAIL as u16);
        entry.0[used] = byte;
        entry.set_len(len + 1);
        if used == 0 {
            entry.0[TAIL..14].copy_from_slice(&(prefix as u16).to_le_bytes());
        }
    }

    /// Writes the phrases of `codes` to `out` from `position` on, as far as they fit with
    /// [`OVERRUN`] bytes to spare. Returns how many codes that was, and the new position.
    pub(crate) fn expand(&self, codes: &[u16], out: &mut [u8], mut position: usize) -> (usize, usize) {
        let mut total = 0;
        for group in codes.chunks(GROUP) {
            let fast = group.first_chunk().zip(out[position..].first_chunk_mut());
            let done;
            (done, position) = match fast.and_then(|(group, window)| self.expand_group(group, window)) {
                Some(len) => (GROUP, position + len),
                None => self.expand_each(group, out, position),
            };
            total += done;
            if done < group.len() {
                break;
            }
        }
        (total, position)
    }

    /// The fast loop. Returns the bytes written, or `None` if they would be too many.
    ///
    /// All the lengths are fetched first, with their cache misses overlapping. Only then are the
    /// entries written, to places that no longer wait for a load.
    #[inline(never)]
    fn expand_group(&self, codes: &[u16; GROUP], out: &mut [u8; GROUP_BYTES + OVERRUN]) -> Option<usize> {
        let entries = self.entries.as_slice();
        let mut lens = [0; GROUP];
        for (lens, codes) in lens.as_chunks_mut::<8>().0.iter_mut().zip(codes.as_chunks::<8>().0) {
            *lens = std::array::from_fn(|index| entries[codes[index].index()].len());
        }
        let total = lens.iter().map(|&len| u32::from(len)).sum::<u32>() as usize;
        if total > GROUP_BYTES {
            return None;
        }
        // The bytes of each phrase that come before its tail.
        let mut bodies = lens.map(|len| len.wrapping_sub(1) / TAIL as u16 * TAIL as u16);
        let starts = running_sums(&lens);
        let places: [u16; GROUP] = std::array::from_fn(|index| starts[index].wrapping_add(bodies[index]));
        for (&places, codes) in places.as_chunks::<8>().0.iter().zip(codes.as_chunks::<8>().0) {
            for index in 0..8 {
                out[usize::from(places[index]) % GROUP_BYTES..][..OVERRUN]
                    .copy_from_slice(&entries[codes[index].index()].0);
            }
        }
        // Each round writes one more tail of every phrase that is unfinished, so no branch depends on a length.
        let mut unfinished = mask_of(&bodies.map(|body| u8::from(body > 0)));
        let mut written = *codes;
        while unfinished != 0 {
            let mut round = unfinished;
            while round != 0 {
                let index = round.trailing_zeros() as usize % GROUP;
                round &= round - 1;
                let (link, body) = (entries[written[index].index()].link(), bodies[index] - TAIL as u16);
                let place = usize::from(starts[index] + body) % GROUP_BYTES;
                out[place..][..TAIL].copy_from_slice(&entries[link].0[..TAIL]);
                (written[index], bodies[index]) = (link as u16, body);
                unfinished ^= u64::from(body == 0) << index;
            }
        }
        Some(total)
    }

    /// Expands one code at a time, for the end of the output and for long phrases.
    fn expand_each(&self, codes: &[u16], out: &mut [u8], mut position: usize) -> (usize, usize) {
        let entries = self.entries.as_slice();
        let mut latest = Written { code: 0, link: 0, position: 0 };
        let Some(room) = out.len().checked_sub(OVERRUN) else { return (0, position) };
        for (done, code) in codes.iter().enumerate() {
            let entry = &entries[code.index()];
            let len = usize::from(entry.len());
            if position + len > room {
                return (done, position);
            }
            if len <= TAIL {
                out[position..position + OVERRUN].copy_from_slice(&entry.0);
            } else {
                Self::expand_long(entries, entry, out, position, latest);
                latest = Written { code: code.index(), link: entry.link(), position };
            }
            position += len;
        }
        (codes.len(), position)
    }

    #[inline]
    fn expand_long(entries: &[Entry], entry: &Entry, out: &mut [u8], position: usize, latest: Written) {
        let mut link = entry.link();
        let body = usize::from(entry.len() - 1) / TAIL * TAIL;
        out[position + body..][..OVERRUN].copy_from_slice(&entry.0);
        // In a run, each phrase is the one before with perhaps one more byte, so it is copied from the output.
        if body > 4 * TAIL && (link == latest.link || link == latest.code) {
            return out.copy_within(latest.position..latest.position + body, position);
        }
        for tail in out[position..position + body].rchunks_exact_mut(TAIL) {
            let prefix = &entries[link];
            tail.copy_from_slice(&prefix.0[..TAIL]);
            link = prefix.link();
        }
    }

    /// The bytes of one phrase.
    pub(crate) fn phrase(&self, code: u16) -> Vec<u8> {
        let len = usize::from(self.entries[code.index()].len());
        let mut bytes = vec![0; len + OVERRUN];
        self.expand(&[code], &mut bytes, 0);
        bytes.truncate(len);
        bytes
    }
}

/// Returns the sum of the `lens` before each. One multiplication gives four sums, since the total fits in 16 bits.
#[inline]
fn running_sums(lens: &[u16; GROUP]) -> [u16; GROUP] {
    const ONES: u64 = 0x0001_0001_0001_0001;
    let (mut sums, mut total) = ([0; GROUP], 0);
    for (sums, four) in sums.as_chunks_mut::<4>().0.iter_mut().zip(lens.as_chunks::<4>().0) {
        let word = four.iter().rev().fold(0, |word, &len| word << 16 | u64::from(len));
        let ends = (word + total).wrapping_mul(ONES);
        *sums = [0, 16, 32, 48].map(|shift| ((ends - word) >> shift) as u16);
        total = ends >> 48;
    }
    sums
}
