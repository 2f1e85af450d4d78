//! The decompressor's fast path, for as long as the phrases of an epoch stay in one buffer.
//!
//! An entry is a phrase with the first byte of the next, and those lie side by side in the output. So the
//! prefix table shrinks to where each phrase starts and how long it is. Adding an entry is a single store,
//! and writing a phrase is a single copy from earlier output.

mod entry;
mod frozen;
mod growing;

use crate::lzw::{Code, CodeWidths};
use entry::Entry;

/// The sizes of the fixed copy that writes most phrases: the usual one, and one for repetitive data.
const SHORT_COPY: usize = 16;
const LONG_COPY: usize = 32;
/// The size of the fixed copy for a phrase that has left the fast loop.
const WIDE_COPY: usize = 64;
/// The codes that are decoded together. The size of the copy is chosen anew for each group.
pub(super) const GROUP: usize = 512;
/// The codes that one round of a fast loop writes.
const ROUND: usize = 8;
/// A table of this many entries can be indexed by any `u16`, so its loops need no bounds check for a code.
const ENTRIES_16_BIT: usize = 1 << 16;
/// A table of up to this many entries takes only as much memory as it needs.
const MAX_SMALL_TABLE: usize = 1 << 13;

#[derive(Debug, Default)]
pub(crate) struct InPlace {
    capacity: usize,
    /// An [`Entry`] for each code up to `newest`. They are plain numbers, so that unused pages stay untouched.
    entries: Vec<u32>,
    /// The entry that the first byte of the next phrase completes. At `capacity`, the table is full.
    newest: usize,
    has_long_phrases: bool,
}

impl InPlace {
    /// Where the output starts in a buffer. Before it stands every byte value, to be copied like any phrase.
    pub(crate) const START: usize = 256;
    /// The bytes after the output that may be overwritten.
    pub(crate) const SCRATCH: usize = ROUND * LONG_COPY;

    /// A buffer with `room` for output. Its pages cost nothing until they are written.
    pub(crate) fn buffer(room: usize) -> Vec<u8> {
        debug_assert!(Self::START + room <= Entry::MAX_START);
        let mut buffer = vec![0; Self::START + room + Self::SCRATCH];
        buffer.iter_mut().zip(0..=u8::MAX).for_each(|(place, byte)| *place = byte);
        buffer
    }

    /// Starts an epoch. It comes before any other call.
    pub(crate) fn clear(&mut self, widths: CodeWidths) {
        // The first code completes no entry. It stores the last one before the phrases again, which does no harm.
        (self.capacity, self.newest) = (widths.capacity() as usize, widths.first_phrase as usize - 1);
        if self.entries.is_empty() {
            self.entries.reserve(self.capacity.min(MAX_SMALL_TABLE) + 1);
            self.entries.extend((0..=Self::START).map(|byte| Entry::new(byte, 1).0));
        }
    }

    /// Once the table is full, the end of the output that its entries refer to. The rest can be overwritten.
    pub(crate) fn frozen_end(&self) -> Option<usize> {
        (self.newest == self.capacity).then(|| Entry(self.entries[self.capacity]).start() + 1)
    }

    /// Decodes the next valid codes into a [`buffer`](Self::buffer), which has the epoch so far before
    /// `position`. It stops early if they do not all fit. Returns how many it decoded, and the new position.
    pub(crate) fn decode<C: Code>(&mut self, codes: &[C], out: &mut [u8], position: usize) -> (usize, usize) {
        let (growing, frozen) = codes.split_at(codes.len().min(self.capacity - self.newest));
        self.make_room(self.newest + growing.len() + 1);
        let (limit, entries, newest) = (out.len() - Self::SCRATCH, &mut self.entries, &mut self.newest);
        let (done, position) = in_groups(growing, position, &mut self.has_long_phrases, |group, position, is_long| {
            let end = growing::write(entries, *newest, group, out, position, is_long).filter(|&end| end <= limit)?;
            *newest += group.len();
            Some(end)
        });
        if done < growing.len() {
            return (done, position);
        }
        let (more, position) = in_groups(frozen, position, &mut self.has_long_phrases, |group, position, is_long| {
            let (phrases, rest) = out.split_at_mut(position);
            Some(position + frozen::write(entries, phrases, group, rest, is_long)?).filter(|&end| end <= limit)
        });
        (done + more, position)
    }

    /// The same as [`decode`](Self::decode) for codes that add no entry, into another buffer than that of
    /// the `phrases`. It changes nothing, so any thread can call it.
    pub(crate) fn expand(&self, phrases: &[u8], codes: &[u16], out: &mut [u8], position: usize) -> (usize, usize) {
        let limit = out.len() - Self::SCRATCH;
        in_groups(codes, position, &mut { self.has_long_phrases }, |group, position, is_long| {
            let len = frozen::write(&self.entries, phrases, group, &mut out[position..], is_long)?;
            Some(position + len).filter(|&end| end <= limit)
        })
    }

    fn make_room(&mut self, len: usize) {
        if len > MAX_SMALL_TABLE && self.entries.len() <= ENTRIES_16_BIT {
            let small = std::mem::replace(&mut self.entries, vec![0; ENTRIES_16_BIT + 1]);
            self.entries[..small.len()].copy_from_slice(&small);
        }
        if self.entries.len() < len {
            self.entries.resize(len, 0);
        }
    }
}

/// Calls `write` for each group of `codes` until one does not fit. It is told the position and whether to use
/// the long copy, and gives the next position. Returns how many codes were written, and the position after them.
fn in_groups<C>(
    codes: &[C],
    mut position: usize,
    has_long_phrases: &mut bool,
    mut write: impl FnMut(&[C], usize, bool) -> Option<usize>,
) -> (usize, usize) {
    for (index, group) in codes.chunks(GROUP).enumerate() {
        let Some(end) = write(group, position, *has_long_phrases) else { return (index * GROUP, position) };
        // The longer copy pays once the average phrase fills half of the shorter one.
        *has_long_phrases = end - position > group.len() * SHORT_COPY / 2;
        position = end;
    }
    (codes.len(), position)
}
