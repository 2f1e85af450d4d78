//! The main loop of the compressor, [`GreedyParse::parse`]: extend the phrase while the table has it, and otherwise
//! write its code and add the longer phrase.
//!
//! The loop writes a code by adding the entry. An entry's key is the code of its prefix and a byte, and that prefix is
//! the phrase that has just ended. So the codes are read off the new keys afterwards:
//!
//! ```text
//! input:      A B A B C
//! new keys:   257 = (A, B)    258 = (B, A)    259 = (257, C)
//! codes:             A               B               257
//! ```
//!
//! A full table runs the same loop. Its new keys go to spare places past the last code, and no slot points to them.
//! The loop never clears: `mod.rs` stops it where the policy has a check.

use super::periodic::starts_periodic;
use super::phrase::Phrase;
use super::table::{CodeTable, Key, MAX_CODES_PER_CALL, probe};
use super::table_size::CACHED_SLOT_BITS;
use crate::lzw::Code;

/// The slots and the keys of the two commonest tables, for 16-bit and for 12-bit codes.
const SLOTS_16_BIT: usize = 1 << CACHED_SLOT_BITS;
const KEYS_16_BIT: usize = (1 << 16) + MAX_CODES_PER_CALL;
const SLOTS_12_BIT: usize = 1 << 15;
const KEYS_12_BIT: usize = (1 << 12) + MAX_CODES_PER_CALL;

/// A parse in progress.
#[derive(Clone, Copy)]
struct GreedyParse {
    phrase: Phrase,
    /// The bytes of the input that have been read.
    position: usize,
    /// The code of the next entry, which is also the index of its key.
    next_code: usize,
    /// The value of `next_code` at which to stop.
    stop_code: usize,
    /// The mask for each code that goes into a slot. It is 0 if the table is full, so that the slot stays empty.
    code_mask: u32,
}

impl GreedyParse {
    /// Goes on until the input ends, or `stop_code` is reached, or periodic input begins. Returns whether it stopped
    /// for periodic input.
    #[inline(never)]
    fn parse<C: Code>(
        &mut self,
        slots: &mut (impl AsMut<[C]> + ?Sized),
        keys: &mut (impl AsMut<[Key]> + ?Sized),
        input: &[u8],
    ) -> bool {
        let slots = slots.as_mut();
        let keys = keys.as_mut();
        // The loop works on local copies, which stay in registers.
        let Self { mut phrase, mut position, mut next_code, stop_code, code_mask } = *self;
        assert!(!slots.is_empty() && stop_code <= keys.len(), "this spares the loop its bounds checks");
        let mut is_periodic = false;
        'parse: while next_code < stop_code {
            // Extend the phrase for as long as the table has it.
            let empty = loop {
                let Some(&byte) = input.get(position) else { break 'parse };
                position += 1;
                match probe(slots, keys, phrase, byte) {
                    Ok(longer) => phrase = longer,
                    Err(empty) => break empty,
                }
            };
            // Add the phrase that is missing.
            slots[empty.slot & (slots.len() - 1)] = C::new(next_code as u32 & code_mask);
            keys[next_code] = empty.key;
            next_code += 1;
            // Start the next phrase with the look-ahead byte.
            phrase = Phrase::root(empty.key.byte());
            if starts_periodic(empty.key.byte(), &input[position..]) {
                is_periodic = true;
                break;
            }
        }
        *self = Self { phrase, position, next_code, ..*self };
        is_periodic
    }
}

impl<C: Code> CodeTable<C> {
    /// Parses `input` greedily, going on from the `open` phrase, and adds an entry for each code until the table is
    /// full. It stops after `max_codes`, or sooner. Returns the bytes taken.
    pub(crate) fn parse(&mut self, open: &mut Phrase, input: &[u8], max_codes: usize, out: &mut Vec<C>) -> usize {
        let is_growing = !self.is_full();
        let first_code = self.len as usize;
        let mut stop_code = first_code + max_codes.min(MAX_CODES_PER_CALL);
        if is_growing {
            stop_code = stop_code.min(self.grow_at as usize);
        }
        self.extend_keys(stop_code);

        let mut parse = GreedyParse {
            phrase: *open,
            position: 0,
            next_code: first_code,
            stop_code,
            code_mask: if is_growing { u32::MAX } else { 0 },
        };
        let is_single_byte = open.code < self.first_phrase;
        let mut is_periodic =
            self.chains.is_interrupted() || (is_single_byte && starts_periodic(open.code as u8, input));
        // The short cut must not run once `stop_code` is reached. A CLEAR may follow, which only a symbol survives.
        while parse.next_code < stop_code && parse.position < input.len() {
            if is_periodic {
                let find = |phrase, byte| probe(&self.slots, &self.keys, phrase, byte).ok();
                parse.position += self.chains.extend(&mut parse.phrase, &input[parse.position..], find);
            }
            is_periodic = self.call_main_loop(&mut parse, input);
        }

        out.extend(self.keys[first_code..parse.next_code].iter().map(|key| C::new(key.prefix())));
        if is_growing {
            self.len = parse.next_code as u32;
            self.grow_if_crowded();
        }
        *open = parse.phrase;
        parse.position
    }

    /// Gives the loop a table of a usual size as arrays. It then needs no bounds checks, and fits in the registers.
    fn call_main_loop(&mut self, parse: &mut GreedyParse, input: &[u8]) -> bool {
        if let Some((slots, keys)) = self.as_arrays::<SLOTS_16_BIT, KEYS_16_BIT>(parse.stop_code) {
            return parse.parse(slots, keys, input);
        }
        if let Some((slots, keys)) = self.as_arrays::<SLOTS_12_BIT, KEYS_12_BIT>(parse.stop_code) {
            return parse.parse(slots, keys, input);
        }
        parse.parse(self.slots.as_mut_slice(), self.keys.as_mut_slice(), input)
    }

    /// The slots and the keys, if there are exactly `SLOTS`, and `KEYS` are enough.
    #[inline]
    fn as_arrays<const SLOTS: usize, const KEYS: usize>(
        &mut self,
        needed_keys: usize,
    ) -> Option<(&mut [C; SLOTS], &mut [Key; KEYS])> {
        if self.slots.len() != SLOTS || needed_keys > KEYS {
            return None;
        }
        self.extend_keys(KEYS);
        Some((self.slots.first_chunk_mut()?, self.keys.first_chunk_mut()?))
    }
}
