//! The main loop of the compressor, `GreedyParse::run`: extend the phrase while the table has it, and
//! otherwise write its code and add the longer phrase.
//!
//! A new entry's key holds the code that was just written. So the loop stores only keys, and the
//! codes are read off them afterwards. Nor does it clear: `mod.rs` stops it where the policy wants a say.
//!
//! A full table runs the same loop. Its new keys go to scratch space past the last code, and no slot is filled.

use super::table::{ByteRun, CACHED_SLOT_BITS, CodeTable, Key, MAX_STEP, Phrase, probe};
use crate::lzw::Code;

/// After a phrase this long, it pays to see whether the same bytes come again.
const LONG_PHRASE: usize = 64;
/// The numbers of slots and of keys in the two commonest tables. `advance` has a faster loop for each.
const SIZES_16_BIT: (usize, usize) = (1 << CACHED_SLOT_BITS, (1 << 16) + MAX_STEP);
const SIZES_12_BIT: (usize, usize) = (1 << 15, (1 << 12) + MAX_STEP);

/// A parse in progress.
#[derive(Clone, Copy)]
struct GreedyParse {
    phrase: Phrase,
    position: usize,
    /// The position from which the present phrase counts as long.
    long_at: usize,
    /// The next code, which is also the index of its key.
    next: usize,
    /// The value of `next` at which to stop.
    stop: usize,
    /// The mask for each code that goes into a slot. It is 0 if the table is full, so that the slot stays empty.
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
            // Extend the phrase for as long as the table has it.
            let empty = loop {
                let Some(&byte) = input.get(position) else { break 'parse };
                position += 1;
                match probe(slots, keys, phrase, byte) {
                    Ok(longer) => phrase = longer,
                    Err(empty) => break empty,
                }
            };
            // Add the phrase that is missing, and start the next one with its last byte.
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

impl<C: Code> CodeTable<C> {
    /// Parses `input` greedily, going on from `phrase`, and adds a phrase for each code until the
    /// table is full. Stops after `limit` codes, or sooner. Returns the bytes taken.
    pub(crate) fn parse(&mut self, phrase: &mut Phrase, input: &[u8], limit: usize, out: &mut Vec<C>) -> usize {
        let (first, grows) = (self.len as usize, !self.is_full());
        let stop = first + limit.min(MAX_STEP).min(if grows { self.grow_at as usize - first } else { MAX_STEP });
        let usual = [SIZES_16_BIT, SIZES_12_BIT].into_iter().find(|&(slots, _)| slots == self.slots.len());
        self.extend_keys(usual.map_or(stop, |(_, keys)| stop.max(keys)));
        // The first phrase began in an earlier call, so its bytes are gone. It counts as long only if
        // `cut_run` has kept what `repeated_phrase` needs.
        let (long_at, code_mask) = (self.cut_run.map_or(usize::MAX, |_| 0), if grows { u32::MAX } else { 0 });
        let mut parse = GreedyParse { phrase: *phrase, position: 0, long_at, next: first, stop, code_mask };
        while let Some((ended, len)) = self.advance(&mut parse, input) {
            let (before, after) = input.split_at(parse.position - 1);
            if let Some((repeated, len)) = self.repeated_phrase(ended, len, before, after).filter(|_| parse.next < stop)
            {
                (parse.phrase, parse.position) = (repeated, before.len() + len);
            }
        }
        out.extend(self.keys[first..parse.next].iter().map(|key| C::new(key.prefix())));
        if grows {
            self.len = parse.next as u32;
            self.grow_if_crowded();
        }
        *phrase = parse.phrase;
        parse.position
    }

    /// In a run each phrase begins with the whole of the one before, so a comparison can take the place
    /// of many look-ups. Returns a long phrase that `after` begins with, and its length.
    fn repeated_phrase(&mut self, ended: Phrase, len: usize, before: &[u8], after: &[u8]) -> Option<(Phrase, usize)> {
        let is_all = |bytes: &[u8], byte: u8| bytes[0] == byte && bytes[1..] == bytes[..bytes.len() - 1];
        if let Some(run) = self.cut_run.take() {
            return is_all(after.get(..run.len)?, run.byte).then_some((run.phrase, run.len));
        }
        let bytes = &before[before.len() - len..];
        if after.len() <= len && is_all(bytes, after[0]) {
            self.cut_run = Some(ByteRun { phrase: ended, byte: after[0], len });
            return None;
        }
        after.starts_with(bytes).then_some((ended, len))
    }

    /// With arrays in place of slices, the loop needs no bounds checks and fits in the registers.
    fn advance(&mut self, parse: &mut GreedyParse, input: &[u8]) -> Option<(Phrase, usize)> {
        let (slots, keys) = (self.slots.as_mut_slice(), self.keys.as_mut_slice());
        if let (Ok(slots), Some(keys)) =
            (<&mut [C; SIZES_16_BIT.0]>::try_from(&mut *slots), keys.first_chunk_mut::<{ SIZES_16_BIT.1 }>())
        {
            return parse.run(slots, keys, input);
        }
        match (<&mut [C; SIZES_12_BIT.0]>::try_from(&mut *slots), <&mut [Key; SIZES_12_BIT.1]>::try_from(&mut *keys)) {
            (Ok(slots), Ok(keys)) => parse.run(slots, keys, input),
            _ => parse.run(slots, keys, input),
        }
    }
}
