//! Writes phrases from a table that no longer changes.

use super::{ENTRIES_16_BIT, Entry, LONG_COPY, ROUND, SHORT_COPY, WIDE_COPY};
use crate::lzw::Code;

/// Writes the phrases of `codes` to the start of `out`. Returns their length, or `None` if they do not fit.
pub(super) fn write<C: Code>(
    entries: &[u32],
    phrases: &[u8],
    codes: &[C],
    out: &mut [u8],
    is_long: bool,
) -> Option<usize> {
    match (<&[u32; ENTRIES_16_BIT + 1]>::try_from(entries), is_long) {
        (Ok(entries), false) => write_with::<C, SHORT_COPY>(entries, phrases, codes, out),
        (Ok(entries), true) => write_with::<C, LONG_COPY>(entries, phrases, codes, out),
        (Err(_), false) => write_with::<C, SHORT_COPY>(entries, phrases, codes, out),
        (Err(_), true) => write_with::<C, LONG_COPY>(entries, phrases, codes, out),
    }
}

fn write_with<C: Code, const COPY: usize>(
    entries: &(impl AsRef<[u32]> + ?Sized),
    phrases: &[u8],
    codes: &[C],
    out: &mut [u8],
) -> Option<usize> {
    let (mut codes, mut to) = (codes, 0);
    loop {
        let (done, len) = write_short_phrases::<C, COPY>(entries, phrases, codes, &mut out[to..]);
        let Some((code, rest)) = codes[done..].split_first() else { return Some(to + len) };
        (codes, to) = (rest, to + len + write_any(entries.as_ref(), phrases, code.index(), &mut out[to + len..])?);
    }
}

/// The fast loop. It stops at a phrase that is not short, or when less than a round of codes is left.
/// Returns how many phrases it wrote, and their length.
#[inline(never)]
fn write_short_phrases<C: Code, const COPY: usize>(
    entries: &(impl AsRef<[u32]> + ?Sized),
    phrases: &[u8],
    codes: &[C],
    out: &mut [u8],
) -> (usize, usize) {
    let (entries, mut done, mut to) = (entries.as_ref(), 0, 0);
    let Some(last_from) = phrases.len().checked_sub(COPY) else { return (0, 0) };
    for round in codes.as_chunks::<ROUND>().0 {
        let Some(window) = out.get_mut(to..to + ROUND * COPY) else { break };
        let mut offset = 0;
        for (index, code) in round.iter().enumerate() {
            let entry = Entry(entries[code.index()]);
            if !entry.is_short::<COPY>() || entry.start() > last_from {
                return (done + index, to + offset);
            }
            window[offset..][..COPY].copy_from_slice(&phrases[entry.start()..][..COPY]);
            offset += entry.len();
        }
        (done, to) = (done + ROUND, to + offset);
    }
    (done, to)
}

/// Writes a phrase of any length to the start of `out`, and returns that length.
#[inline(always)]
fn write_any(entries: &[u32], phrases: &[u8], code: usize, out: &mut [u8]) -> Option<usize> {
    let (from, len) = Entry::span(entries, code);
    if let (Some(bytes), Some(place)) = (phrases[from..].first_chunk::<WIDE_COPY>(), out.first_chunk_mut()) {
        *place = *bytes;
        if len <= WIDE_COPY {
            return Some(len);
        }
    }
    out.get_mut(..len)?.copy_from_slice(&phrases[from..from + len]);
    Some(len)
}
