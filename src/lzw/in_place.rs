//! The decompressor's fast path for an epoch whose whole output stays in one buffer.
//!
//! An entry is a phrase with the first byte of the next, and those lie side by side in the output.
//! So the prefix table shrinks to where each phrase starts, and learning one is a single store.

use std::cell::Cell;
use std::hint::select_unpredictable;
use std::ops::Range;

use super::{Code, FIRST_PHRASE, Layout, OVERRUN};

#[derive(Debug)]
pub(crate) struct InPlace {
    capacity: usize,
    /// By code: where its entry starts in the output. It ends where the next one starts, inclusive.
    /// Up to CLEAR they are all 0, which makes a byte an entry of length 1.
    starts: Vec<u32>,
    len: usize,
}

impl InPlace {
    /// For a layout with a CLEAR code.
    pub(crate) fn new(layout: Layout) -> Self {
        Self { capacity: layout.capacity() as usize, starts: Vec::new(), len: FIRST_PHRASE as usize }
    }

    /// Starts a new epoch.
    pub(crate) fn clear(&mut self) {
        self.len = FIRST_PHRASE as usize;
    }

    /// Decodes the next valid codes into `out`, which has the epoch so far before `position`.
    /// Returns the new position, or `None` if they do not fit with [`OVERRUN`] bytes to spare.
    pub(crate) fn decode<C: Code>(&mut self, codes: &[C], out: &mut [u8], position: usize) -> Option<usize> {
        let (growing, frozen) = codes.split_at(codes.len().min(self.capacity + 1 - self.len));
        let (first, end) = (self.len, self.len + growing.len());
        if self.starts.len() < end {
            self.starts.resize(end, 0);
        }
        self.len = end;
        let starts = Cell::from_mut(&mut self.starts[..end]).as_slice_of_cells();
        let mut position = position as u32;
        for (start, &code) in starts[first..].iter().zip(growing) {
            start.set(position);
            position = write(starts, code.index(), out, position)?;
        }
        for &code in frozen {
            position = write(starts, code.index(), out, position)?;
        }
        Some(position as usize).filter(|end| end + OVERRUN <= out.len())
    }
}

/// Bytes and phrases come in no predictable order, so a byte takes the same path: a copy that is
/// not needed, and then its own value.
#[inline(always)]
fn write(starts: &[Cell<u32>], code: usize, out: &mut [u8], position: u32) -> Option<u32> {
    let (last, first) = (starts.get(code + 1)?.get(), starts[code].get());
    let (from, to) = (first as usize, position as usize);
    if last.wrapping_sub(first) >= OVERRUN as u32 || last >= position {
        return write_carefully(code, from..last as usize, out, to);
    }
    let bytes: [u8; OVERRUN] = *out.get(from..from + OVERRUN)?.first_chunk()?;
    let head = select_unpredictable(code < 256, code as u8, out[from]);
    let place = out.get_mut(to..to + OVERRUN)?;
    place.copy_from_slice(&bytes);
    place[0] = head;
    Some(position + (last - first) + 1)
}

/// The byte after `body` goes last, since it may be the first of this very copy.
#[inline(never)]
fn write_carefully(code: usize, body: Range<usize>, out: &mut [u8], to: usize) -> Option<u32> {
    let last = Some(to + body.len()).filter(|&last| last < out.len())?;
    out.copy_within(body.clone(), to);
    out[last] = u8::try_from(code).unwrap_or(out[body.end]);
    Some(last as u32 + 1)
}
