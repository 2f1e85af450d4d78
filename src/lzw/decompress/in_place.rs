//! The decompressor's fast path, for as long as the phrases of an epoch stay in one buffer.
//!
//! An entry is a phrase with the first byte of the next, and those lie side by side in the output. So the
//! prefix table shrinks to where each phrase starts. Adding an entry is a single store, and writing a phrase
//! is a single copy from earlier output.

use std::cell::Cell;

use crate::lzw::{CLEAR, Code, CodeWidths, FIRST_PHRASE};

/// The sizes of the fixed copy that writes most phrases: the usual one, and one for repetitive data.
const SHORT_COPY: usize = 16;
const LONG_COPY: usize = 32;
/// The codes that are decoded together. The size of the copy is chosen anew for each group.
const GROUP: usize = 512;
/// The end of the buffer holds every byte value, and room to copy from the last.
const ALPHABET: usize = 256 + LONG_COPY;

#[derive(Debug, Default)]
pub(crate) struct InPlace {
    capacity: usize,
    /// Where each code's entry starts in the output. Its last byte is the first of the next entry.
    /// The single bytes are in the scratch space, so that they are copied like any phrase.
    starts: Vec<u32>,
    len: usize,
    has_long_phrases: bool,
}

impl InPlace {
    /// The bytes at the end of the output that [`decode`](Self::decode) overwrites.
    /// Nothing else may keep content there.
    pub(crate) const SCRATCH: usize = LONG_COPY + ALPHABET;

    /// Starts an epoch of a format that has a CLEAR code. It comes before any other call.
    pub(crate) fn clear(&mut self, widths: CodeWidths) {
        (self.capacity, self.len) = (widths.capacity() as usize, FIRST_PHRASE as usize);
        if self.starts.is_empty() {
            self.starts.reserve(self.capacity.min(1 << 16) + 1);
            self.starts.resize(self.len, 0);
        }
    }

    /// Once the table is full, the end of the output that its entries refer to. The rest can be overwritten.
    pub(crate) fn frozen_end(&self) -> Option<usize> {
        (self.len > self.capacity).then(|| self.starts[self.capacity] as usize + 1)
    }

    /// Decodes the next valid codes into `out`, which has the epoch so far before `position`. It stops
    /// early if they do not all fit before the [`SCRATCH`](Self::SCRATCH) space. Returns how many it
    /// decoded, and the new position.
    pub(crate) fn decode<C: Code>(&mut self, codes: &[C], out: &mut [u8], mut position: usize) -> (usize, usize) {
        let limit = out.len() - Self::SCRATCH;
        self.lay_out_alphabet(out);
        for (index, group) in codes.chunks(GROUP).enumerate() {
            let len = self.len;
            let end = if self.has_long_phrases {
                self.decode_group::<C, LONG_COPY>(group, out, position)
            } else {
                self.decode_group::<C, SHORT_COPY>(group, out, position)
            };
            let Some(end) = end.filter(|&end| end <= limit) else {
                self.len = len;
                return (index * GROUP, position);
            };
            // The longer copy pays once the average phrase fills half of the shorter one.
            self.has_long_phrases = end - position > group.len() * SHORT_COPY / 2;
            position = end;
        }
        (codes.len(), position)
    }

    fn lay_out_alphabet(&mut self, out: &mut [u8]) {
        let start = out.len() - ALPHABET;
        out[start..][..256].copy_from_slice(&std::array::from_fn::<u8, 256, _>(|byte| byte as u8));
        if self.starts[0] != start as u32 {
            self.starts[..=CLEAR as usize].iter_mut().zip(start as u32..).for_each(|(entry, place)| *entry = place);
        }
    }

    /// Returns the new position. If that is in the scratch space, the alphabet may have been overwritten, and
    /// the output is of no use.
    #[inline(never)]
    fn decode_group<C: Code, const COPY: usize>(
        &mut self,
        codes: &[C],
        out: &mut [u8],
        position: usize,
    ) -> Option<usize> {
        let (growing, frozen) = codes.split_at(codes.len().min(self.capacity + 1 - self.len));
        let (first, end) = (self.len, self.len + growing.len());
        if self.starts.len() < end {
            self.starts.resize(end, 0);
        }
        self.len = end;
        let starts = Cell::from_mut(&mut self.starts[..end]).as_slice_of_cells();
        let (mut position, mut next) = (position as u32, first);
        while next < end {
            let count;
            (count, position) =
                write_short_phrases::<C, COPY>(starts, &starts[next..], &growing[next - first..], out, position);
            next += count;
            if next < end {
                let count;
                (count, position) = write_run(starts, &starts[next..], &growing[next - first..], out, position)?;
                next += count;
            }
        }
        write_frozen::<C, COPY>(starts, frozen, out, position).map(|position| position as usize)
    }
}

/// The start and the length of a code's phrase in the output, and whether the code names the very
/// entry that it adds at `position`. The last byte of such a phrase is the first of its own copy.
#[inline(always)]
fn find(starts: &[Cell<u32>], code: usize, position: u32) -> Option<(usize, u32, bool)> {
    let (next_start, start) = (starts.get(code + 1)?.get(), starts[code].get());
    let len = next_start.wrapping_sub(start).wrapping_add(u32::from(code >= CLEAR as usize));
    Some((start as usize, len, next_start == position))
}

/// The fast loop. It sets one of `new_starts` for each code, and stops at a phrase that is not short.
/// Returns how many phrases it wrote, and the position after them.
#[inline(always)]
fn write_short_phrases<C: Code, const COPY: usize>(
    starts: &[Cell<u32>],
    new_starts: &[Cell<u32>],
    codes: &[C],
    out: &mut [u8],
    mut position: u32,
) -> (usize, u32) {
    for (count, (start, code)) in new_starts.iter().zip(codes).enumerate() {
        start.set(position);
        match write_short::<COPY>(starts, code.index(), out, position) {
            Some(end) => position = end,
            None => return (count, position),
        }
    }
    (codes.len(), position)
}

/// The fast loop for a full table. All the entries are fetched before any is copied, so that their
/// cache misses overlap.
#[inline(always)]
fn write_frozen<C: Code, const COPY: usize>(
    starts: &[Cell<u32>],
    codes: &[C],
    out: &mut [u8],
    position: u32,
) -> Option<u32> {
    if codes.is_empty() {
        return Some(position);
    }
    let (mut spans, mut to) = ([[0; 2]; GROUP], position as usize);
    for (span, code) in spans.iter_mut().zip(codes) {
        let [start, next_start] = starts.get(code.index()..code.index() + 2)? else { return None };
        *span = [start.get(), next_start.get()];
    }
    let last_start = out.len().checked_sub(COPY)?;
    for (&[start, next_start], code) in spans.iter().zip(codes) {
        let (from, len) =
            (start as usize, (next_start.wrapping_sub(start) + u32::from(code.index() >= CLEAR as usize)) as usize);
        if len <= COPY && from <= last_start && to <= last_start {
            out.copy_within(from..from + COPY, to);
        } else {
            write_long(starts, code.index(), out, to as u32)?;
        }
        to += len;
    }
    Some(to as u32)
}

/// Writes a phrase by one copy of a fixed size, if that is enough. Returns the position after it.
#[inline(always)]
fn write_short<const COPY: usize>(starts: &[Cell<u32>], code: usize, out: &mut [u8], position: u32) -> Option<u32> {
    let ((from, len, is_newest), to) = (find(starts, code, position)?, position as usize);
    if len > COPY as u32 || is_newest {
        return None;
    }
    let bytes: [u8; COPY] = *out.get(from..from + COPY)?.first_chunk()?;
    out.get_mut(to..to + COPY)?.copy_from_slice(&bytes);
    Some(position + len)
}

/// Writes any phrase, and returns the position after it.
#[inline(never)]
fn write_long(starts: &[Cell<u32>], code: usize, out: &mut [u8], position: u32) -> Option<u32> {
    let (from, len, _) = find(starts, code, position)?;
    let (body, to) = (len as usize - 1, position as usize);
    let last = Some(to + body).filter(|&last| last < out.len())?;
    out.copy_within(from..from + body, to);
    out[last] = out[from + body];
    Some(last as u32 + 1)
}

/// Writes the phrase of the first of `codes`, or a whole run of one byte that begins with it. Returns
/// how many codes that was, and the position after them.
///
/// In a run each code names the entry that it adds, so each copy would have to wait for the one
/// before. One fill does the work of them all.
#[inline(never)]
fn write_run<C: Code>(
    starts: &[Cell<u32>],
    new_starts: &[Cell<u32>],
    codes: &[C],
    out: &mut [u8],
    position: u32,
) -> Option<(usize, u32)> {
    let (from, len, is_newest) = find(starts, codes[0].index(), position)?;
    let is_uniform = |phrase: &&[u8]| phrase.iter().fold(0, |any, byte| any | byte ^ phrase[0]) == 0;
    let Some(&[byte, ..]) = out.get(from..position as usize).filter(|_| is_newest).filter(is_uniform) else {
        return write_long(starts, codes[0].index(), out, position).map(|end| (1, end));
    };
    let rising = codes.iter().zip(codes[0].index()..).take_while(|&(code, next)| code.index() == next);
    let (mut count, mut end) = (0, position as usize);
    for (start, _) in new_starts.iter().zip(rising) {
        start.set(end as u32);
        (count, end) = (count + 1, end.saturating_add(len as usize + count));
    }
    out.get_mut(position as usize..end)?.fill(byte);
    Some((count, end as u32))
}
