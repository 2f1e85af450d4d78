//! Writes phrases while each of them adds an entry to the table.

use std::cell::Cell;

use super::{ENTRIES_16_BIT, Entry, LONG_COPY, ROUND, SHORT_COPY, WIDE_COPY};
use crate::lzw::Code;

/// Writes the phrases of `codes` from `position` on, and sets the entries from `newest` on. Returns the
/// position after them, or `None` if they do not fit.
pub(super) fn write<C: Code>(
    entries: &mut [u32],
    newest: usize,
    codes: &[C],
    out: &mut [u8],
    position: usize,
    is_long: bool,
) -> Option<usize> {
    match (<&mut [u32; ENTRIES_16_BIT + 1]>::try_from(&mut *entries), is_long) {
        (Ok(entries), false) => write_with::<C, SHORT_COPY>(entries, newest, codes, out, position),
        (Ok(entries), true) => write_with::<C, LONG_COPY>(entries, newest, codes, out, position),
        (Err(_), false) => write_with::<C, SHORT_COPY>(entries, newest, codes, out, position),
        (Err(_), true) => write_with::<C, LONG_COPY>(entries, newest, codes, out, position),
    }
}

fn write_with<C: Code, const COPY: usize>(
    entries: &mut (impl AsMut<[u32]> + ?Sized),
    mut newest: usize,
    mut codes: &[C],
    out: &mut [u8],
    mut position: usize,
) -> Option<usize> {
    entries.as_mut()[newest + 1..][..codes.len()].fill(Entry::new(0, Entry::LONG).0);
    loop {
        let (short, end) = write_short_phrases::<C, COPY>(entries, newest, codes, out, position);
        if short == codes.len() {
            return Some(end);
        }
        let other;
        (other, position) = write_any(entries.as_mut(), newest + short, &codes[short..], out, end)?;
        (newest, codes) = (newest + short + other, &codes[short + other..]);
    }
}

/// The fast loop. It stops at a phrase that is not short, or when less than a round of codes is left.
/// Returns how many phrases it wrote, and the position after them.
///
/// An entry is stored only after the phrase that completes it has been looked up. Until then it seems long, so
/// a code that names it needs no test of its own.
#[inline(never)]
fn write_short_phrases<C: Code, const COPY: usize>(
    entries: &mut (impl AsMut<[u32]> + ?Sized),
    newest: usize,
    codes: &[C],
    out: &mut [u8],
    mut position: usize,
) -> (usize, usize) {
    let (entries, out) = (cells(entries.as_mut()), cells(out));
    let Some(last_from) = out.len().checked_sub(COPY) else { return (0, position) };
    let (mut done, mut unfinished) = (0, entries[newest].replace(Entry::new(0, Entry::LONG).0));
    let new_entries = entries[newest..].as_chunks::<ROUND>().0;
    'rounds: for (round, new_entries) in codes.as_chunks::<ROUND>().0.iter().zip(new_entries) {
        let Some(window) = out.get(position..position + ROUND * COPY) else { break };
        let mut offset = 0;
        for index in 0..ROUND {
            let entry = Entry(entries[round[index].index()].get());
            if !entry.is_short::<COPY>() || entry.start() > last_from {
                (done, position) = (done + index, position + offset);
                break 'rounds;
            }
            let bytes: [u8; COPY] = std::array::from_fn(|index| out[entry.start()..][..COPY][index].get());
            window[offset..][..COPY].iter().zip(bytes).for_each(|(place, byte)| place.set(byte));
            new_entries[index].set(unfinished);
            unfinished = Entry::new(position + offset, entry.len() + 1).0;
            offset += entry.len();
        }
        (done, position) = (done + ROUND, position + offset);
    }
    entries[newest + done].set(unfinished);
    (done, position)
}

/// Writes the phrase of the first of `codes`, or a whole run of one byte that begins with it. Returns
/// how many codes that was, and the position after them.
#[inline(always)]
fn write_any<C: Code>(
    entries: &mut [u32],
    newest: usize,
    codes: &[C],
    out: &mut [u8],
    to: usize,
) -> Option<(usize, usize)> {
    entries[newest + 1] = Entry::new(to, 0).0;
    let (from, len) = Entry::span(entries, codes[0].index());
    // The last byte of the newest entry is the first of its own copy.
    let overlaps = from + len > to;
    if overlaps && let Some(byte) = only_byte(&out[from..to]) {
        let (count, end) = add_run(&mut entries[newest + 1..], codes, to, len);
        out.get_mut(to..end)?.fill(byte);
        return Some((count, end));
    }
    out.get(to + len.max(WIDE_COPY) - 1)?;
    out.copy_within(from..from + WIDE_COPY, to);
    if len > WIDE_COPY {
        out.copy_within(from + WIDE_COPY..from + len, to + WIDE_COPY);
    }
    if overlaps {
        out[to + len - 1] = out[from];
    }
    entries[newest + 1] = Entry::new(to, Entry::LONG.min(len + 1)).0;
    Some((1, to + len))
}

/// In a run each code names the entry that it completes, so each copy would have to wait for the one before.
/// This only sets their entries, so that one fill can write them all. The first phrase is `len` long.
fn add_run<C: Code>(new_entries: &mut [u32], codes: &[C], position: usize, len: usize) -> (usize, usize) {
    let rising = codes.iter().zip(codes[0].index()..).take_while(|&(code, next)| code.index() == next);
    let (mut count, mut end) = (0, position);
    for (entry, _) in new_entries.iter_mut().zip(rising) {
        *entry = Entry::new(end, Entry::LONG.min(len + count + 1)).0;
        (count, end) = (count + 1, end.saturating_add(len + count));
    }
    (count, end)
}

fn only_byte(bytes: &[u8]) -> Option<u8> {
    bytes.first().copied().filter(|first| bytes.iter().fold(0, |any, byte| any | byte ^ first) == 0)
}

fn cells<T>(slice: &mut [T]) -> &[Cell<T>] {
    Cell::from_mut(slice).as_slice_of_cells()
}
