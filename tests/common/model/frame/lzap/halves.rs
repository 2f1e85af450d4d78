//! The prediction of half bytes.

use std::array;

use super::range::{RangeDecoder, Table};
use super::{bit_length, log2};

struct Slot {
    check: u64,
    seen: i64,
    distribution: [i64; 16],
}

impl Default for Slot {
    fn default() -> Self {
        Self { check: 0, seen: 0, distribution: array::from_fn(|i| 2046 * (i as i64 + 1)) }
    }
}

impl Slot {
    fn share(&self, v: usize) -> i64 {
        self.distribution[v] - if v == 0 { 0 } else { self.distribution[v - 1] } + 1
    }

    fn learn(&mut self, v: usize) {
        let rate = 65536 / (self.seen + 3 + self.seen * self.seen / 16);
        for (i, bound) in self.distribution.iter_mut().enumerate() {
            let target = if i >= v { 32736 } else { 0 };
            *bound += ((target - *bound) * rate) >> 16;
        }
        self.seen = (self.seen + 1).min(31);
    }
}

/// The slot of a context in a table of `2^b`, and whether it is new.
fn find(table: &mut Table<Slot>, b: usize, context: usize) -> (&mut Slot, bool) {
    let hash = (context as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    let (slot, check) = (table.at((hash >> (64 - b)) as usize), hash >> 37 & 2047);
    let is_new = slot.check != check;
    if is_new {
        (slot.check, slot.seen) = (check, 0);
    }
    (slot, is_new)
}

pub struct Halves {
    b: usize,
    broad: Table<Slot>,
    narrow: Table<Slot>,
    weights: [[i64; 7]; 64],
}

impl Halves {
    pub fn new(content_size: usize) -> Self {
        let b = (log2(content_size) + 1).clamp(10, 14);
        Self { b, broad: Table::default(), narrow: Table::default(), weights: [[32768; 7]; 64] }
    }

    pub fn half(
        &mut self,
        coder: &mut RangeDecoder,
        set: usize,
        hint: usize,
        recent: usize,
        node: usize,
    ) -> Option<usize> {
        let (broad, _) = find(&mut self.broad, self.b, (hint << 16) + (set << 8) + node);
        let (narrow, is_new) = find(&mut self.narrow, self.b, (recent << 8) + node);
        if is_new {
            narrow.distribution = broad.distribution;
        }
        let confidence = if narrow.seen == 31 { 6 } else { bit_length(narrow.seen as usize) };
        let w = self.weights[set][confidence];
        let mix = |i: usize| ((broad.distribution[i] * (65535 - w)) >> 16) + ((narrow.distribution[i] * w) >> 16);
        let v = coder.symbol(array::from_fn(|i| i as u64 + 1 + mix(i) as u64))?;
        let (a, c) = ((65535 - w) * broad.share(v), w * narrow.share(v));
        self.weights[set][confidence] = ((63 * w + (c << 16) / (a + c) + 32) / 64).clamp(256, 65279);
        broad.learn(v);
        narrow.learn(v);
        Some(v)
    }
}
