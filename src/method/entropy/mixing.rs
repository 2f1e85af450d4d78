//! Codes a byte by mixing what several contexts predict for each of its bits.

use super::arithmetic::{Coder, RATES};

pub(crate) const CONTEXTS: usize = 4;
/// Log-odds are in 256ths, and below this in magnitude.
const ODDS_LIMIT: i32 = 2048;
const LEARNING_SHIFT: u32 = 15;

/// By log-odds plus [`ODDS_LIMIT`]: the probability, out of `2^16`.
static SQUASH: [u16; 4096] = {
    // e^(-1/256), scaled by 2^32.
    const DECAY: u64 = 4_278_222_805;
    let (mut table, mut power, mut odds) = ([0; 4096], 1_u64 << 32, 0);
    while odds < 2048 {
        let probability = (1 << 48) / ((1 << 32) + power);
        table[2048 + odds] = probability as u16;
        table[2048 - odds] = (65_536 - probability) as u16;
        power = (power * DECAY) >> 32;
        odds += 1;
    }
    table[0] = table[1];
    table
};

/// By the top 12 bits of a probability: the least log-odds that reach it.
static STRETCH: [i16; 4096] = {
    let (mut table, mut top, mut odds) = ([0; 4096], 0, 1);
    while top < 4096 {
        while odds < 4095 && (SQUASH[odds] as usize) < 16 * top + 8 {
            odds += 1;
        }
        table[top] = odds as i16 - 2048;
        top += 1;
    }
    table
};

/// The counters of one context for one half of a byte: a binary tree in 1 to 15, and a check of
/// the context in 0. A counter has a probability in its top 12 bits, and how often it was seen below.
#[derive(Debug, Clone, Copy)]
#[repr(align(32))]
struct Slot([u16; 16]);

impl Slot {
    const FRESH: Self = Self([1 << 15; 16]);
}

struct Table {
    slots: Vec<Slot>,
    shift: u32,
}

impl Table {
    /// The slot of a context. Whatever context had it before is forgotten.
    #[inline]
    fn slot(&mut self, context: u32, high_half: u32) -> &mut [u16; 16] {
        let hash = (u64::from(context) << 8 | u64::from(high_half)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let (slot, check) = (&mut self.slots[(hash >> self.shift) as usize], (hash >> 24) as u16);
        if slot.0[0] != check {
            *slot = Slot::FRESH;
            slot.0[0] = check;
        }
        &mut slot.0
    }
}

pub(crate) struct ByteModel {
    tables: [Table; CONTEXTS],
    /// By set and by node of the two trees, in 65,536ths.
    weights: Vec<[[i32; CONTEXTS]; 32]>,
}

impl ByteModel {
    /// A model with `2^slot_bits` slots for each context, and `sets` sets of weights.
    pub(crate) fn new(slot_bits: [u32; CONTEXTS], sets: usize) -> Self {
        let tables = slot_bits.map(|bits| Table { slots: vec![Slot::FRESH; 1 << bits], shift: 64 - bits });
        Self { tables, weights: vec![[[3 << 13; CONTEXTS]; 32]; sets] }
    }

    #[inline]
    pub(crate) fn code(&mut self, coder: &mut impl Coder, contexts: [u32; CONTEXTS], set: usize, byte: u8) -> u8 {
        let high = self.code_half(coder, contexts, set, 0, byte >> 4);
        high << 4 | self.code_half(coder, contexts, set, 16 + u32::from(high), byte & 15)
    }

    #[inline(always)]
    fn code_half(
        &mut self,
        coder: &mut impl Coder,
        contexts: [u32; CONTEXTS],
        set: usize,
        high_half: u32,
        half: u8,
    ) -> u8 {
        let mut contexts = contexts.into_iter();
        let slots = self.tables.each_mut().map(|table| table.slot(contexts.next().unwrap_or(0), high_half));
        let weights = &mut self.weights[set][high_half as usize & 16..][..16];
        let mut node = 1;
        for at in (0..4).rev() {
            let weights = &mut weights[node];
            let inputs: [i32; CONTEXTS] = std::array::from_fn(|i| STRETCH[usize::from(slots[i][node] >> 4)].into());
            let odds: i64 =
                inputs.iter().zip(&*weights).map(|(&input, &weight)| i64::from(input) * i64::from(weight)).sum();
            let odds = (odds >> 16).clamp((1 - ODDS_LIMIT).into(), (ODDS_LIMIT - 1).into()) as i32;
            let probability = SQUASH[(odds + ODDS_LIMIT) as usize];
            let bit = coder.bit(probability.into(), half >> at & 1 == 1);
            let error = (i32::from(bit) << 16) - i32::from(probability);
            for i in 0..CONTEXTS {
                weights[i] =
                    weights[i].wrapping_add((inputs[i] * error + (1 << (LEARNING_SHIFT - 1))) >> LEARNING_SHIFT);
                slots[i][node] = updated(slots[i][node], bit);
            }
            node = 2 * node + usize::from(bit);
        }
        node as u8 - 16
    }
}

const SEEN: [usize; 16] = [0, 1, 2, 3, 4, 5, 6, 8, 10, 12, 15, 18, 22, 28, 36, 48];

#[inline]
fn updated(counter: u16, bit: bool) -> u16 {
    let (probability, seen) = (i32::from(counter >> 4), counter & 15);
    let step = ((4095 * i32::from(bit) - probability) * RATES[SEEN[usize::from(seen)]] + (1 << 14)) >> 15;
    ((probability + step) as u16) << 4 | (seen + u16::from(seen < 15))
}
