//! The hot loop of the compressor: a greedy parse that fills the table as it goes.

use super::table::{CACHED_SLOT_BITS, CodeTable, Key, Phrase, probe};
use crate::lzw::Code;

/// After a phrase this long, it pays to see whether the same bytes come again.
const LONG_PHRASE: usize = 64;
/// The most codes that one call finds. A full table leaves them in this many keys past its last code.
const MAX_STEP: usize = 1024;
/// The slots and the keys that a table for 16-bit codes, and one for 12-bit codes, has for most of its life.
const WIDE: (usize, usize) = (1 << CACHED_SLOT_BITS, (1 << 16) + MAX_STEP);
const NARROW: (usize, usize) = (1 << 15, (1 << 12) + MAX_STEP);

impl<C: Code> CodeTable<C> {
    /// Parses `input` greedily, going on from `phrase`, and adds a phrase for each code until the
    /// table is full. Stops after `limit` codes, or sooner. Returns the bytes taken.
    pub(crate) fn parse(&mut self, phrase: &mut Phrase, input: &[u8], limit: usize, out: &mut Vec<C>) -> usize {
        let (first, grows) = (self.len as usize, !self.is_full());
        let stop = first + limit.min(MAX_STEP).min(if grows { self.room as usize - first } else { MAX_STEP });
        let usual = [WIDE, NARROW].into_iter().find(|&(slots, _)| slots == self.slots.len());
        self.extend_keys(usual.map_or(stop, |(_, keys)| stop.max(keys)));
        let code_mask = if grows { u32::MAX } else { 0 };
        let mut walk = GreedyParse { phrase: *phrase, position: 0, long_at: usize::MAX, next: first, stop, code_mask };
        while let Some((ended, len)) = self.advance(&mut walk, input) {
            let (before, after) = input.split_at(walk.position - 1);
            // All through a run, a phrase begins with the whole of the one before.
            if walk.next < stop && after.starts_with(&before[before.len() - len..]) {
                (walk.phrase, walk.position) = (ended, before.len() + len);
            }
        }
        out.extend(self.keys[first..walk.next].iter().map(|key| C::new(key.prefix())));
        if grows {
            self.len = walk.next as u32;
            self.grow_if_crowded();
        }
        *phrase = walk.phrase;
        walk.position
    }

    /// With arrays in place of slices, the loop needs no bounds checks and fits in the registers.
    fn advance(&mut self, walk: &mut GreedyParse, input: &[u8]) -> Option<(Phrase, usize)> {
        let (slots, keys) = (self.slots.as_mut_slice(), self.keys.as_mut_slice());
        if let (Ok(slots), Some(keys)) =
            (<&mut [C; WIDE.0]>::try_from(&mut *slots), keys.first_chunk_mut::<{ WIDE.1 }>())
        {
            return walk.run(slots, keys, input);
        }
        match (<&mut [C; NARROW.0]>::try_from(&mut *slots), <&mut [Key; NARROW.1]>::try_from(&mut *keys)) {
            (Ok(slots), Ok(keys)) => walk.run(slots, keys, input),
            _ => walk.run(slots, keys, input),
        }
    }
}

/// A parse in progress. Its codes are the prefixes of the keys that it writes.
#[derive(Clone, Copy)]
struct GreedyParse {
    phrase: Phrase,
    position: usize,
    /// The position at which the phrase turns out to be long. The first has no known start.
    long_at: usize,
    /// The key to write next.
    next: usize,
    stop: usize,
    /// Zero if the table is full, which leaves empty slots empty.
    code_mask: u32,
}

impl GreedyParse {
    /// Goes on until the input ends, or `stop` is reached, or a long phrase ends. That phrase is
    /// returned, with its length.
    #[inline(never)]
    fn run<C: Code>(
        &mut self,
        slots: &mut (impl AsMut<[C]> + ?Sized),
        keys: &mut (impl AsMut<[Key]> + ?Sized),
        input: &[u8],
    ) -> Option<(Phrase, usize)> {
        let (slots, keys) = (slots.as_mut(), keys.as_mut());
        let Self { mut phrase, mut position, mut long_at, mut next, stop, code_mask } = *self;
        assert!(!slots.is_empty() && stop <= keys.len(), "this spares the loop its bounds checks");
        let mut long = None;
        'parse: while next < stop {
            let empty = loop {
                let Some(&byte) = input.get(position) else { break 'parse };
                position += 1;
                match probe(slots, keys, phrase, byte) {
                    Ok(longer) => phrase = longer,
                    Err(empty) => break empty,
                }
            };
            slots[empty.slot & (slots.len() - 1)] = C::new(next as u32 & code_mask);
            keys[next] = empty.key;
            next += 1;
            let ended = std::mem::replace(&mut phrase, Phrase::root(empty.key.byte()));
            let was_long_at = std::mem::replace(&mut long_at, position + LONG_PHRASE);
            if position >= was_long_at {
                long = Some((ended, LONG_PHRASE + (position - was_long_at)));
                break;
            }
        }
        *self = Self { phrase, position, long_at, next, ..*self };
        long
    }
}
