//! `lzw-prune`: when a full dictionary stops paying, its little-used phrases are dropped.
//!
//! The encoder decides when and says so with a code. Both sides count the uses, so they drop the same.

use std::cmp::Reverse;

use crate::bits::{BitReader, BitWriter};
use crate::lzw::{CodeTable, FIRST_PHRASE, Key, Phrase};
use crate::method::shared::output::Span;
use crate::method::{BlockStats, Codec, Output};

const PRUNE: u32 = 256;
const FIRST: usize = FIRST_PHRASE as usize;
const NO_CAP: u32 = 0xff;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Pruning {
    /// The codes between two measurements of the ratio.
    pub(crate) step: u32,
    /// What the falls of the ratio must sum to less than, in [`UNIT`](Self::UNIT)s.
    pub(crate) threshold: i64,
    /// A phrase used no more often than this is dropped.
    pub(crate) uses: u32,
    /// At most `2^cap` phrases survive.
    pub(crate) cap: Option<u32>,
}

impl Pruning {
    pub(crate) const DEFAULT: Self = Self { step: 100, threshold: 0, uses: 0, cap: None };
    /// The fixed-point value of a ratio of 1.
    pub(crate) const UNIT: i64 = 1_000_000_000;
}

/// The prefix of each code, and how often the code has been used.
struct Usage {
    prefixes: Vec<u32>,
    uses: Vec<u32>,
}

impl Usage {
    fn new() -> Self {
        Self { prefixes: vec![0; FIRST], uses: vec![0; FIRST] }
    }

    fn len(&self) -> u32 {
        self.uses.len() as u32
    }

    /// Counts a use of `code` and adds its extension, if there is room. Returns whether there was.
    #[inline]
    fn extend(&mut self, code: u32, capacity: u32) -> bool {
        self.uses[code as usize] += 1;
        let has_room = self.len() < capacity;
        if has_room {
            self.prefixes.push(code);
            self.uses.push(0);
        }
        has_room
    }

    /// Drops phrases and renumbers the rest in order. Returns the old code of each new one.
    fn prune(&mut self, pruning: Pruning) -> Vec<u32> {
        let old_codes: Vec<u32> = (0..FIRST_PHRASE).chain(self.survivors(pruning)).collect();
        let mut new_codes = vec![0; self.uses.len()];
        for (new, &old) in old_codes.iter().enumerate() {
            new_codes[old as usize] = new as u32;
            self.prefixes[new] = new_codes[self.prefixes[old as usize] as usize];
        }
        self.prefixes.truncate(old_codes.len());
        self.uses = vec![0; old_codes.len()];
        old_codes
    }

    /// Returns the phrases that stay. A phrase's weight is the uses of all the survivors that begin with it.
    /// A prefix weighs at least as much and has a lower code, so the cap never cuts a prefix before its
    /// phrase.
    fn survivors(&self, pruning: Pruning) -> Vec<u32> {
        let mut weights: Vec<u32> = self.uses.iter().map(|&uses| if uses > pruning.uses { uses } else { 0 }).collect();
        for code in (FIRST..weights.len()).rev() {
            weights[self.prefixes[code] as usize] += weights[code];
        }
        let mut survivors: Vec<u32> = (FIRST_PHRASE..self.len()).filter(|&code| weights[code as usize] > 0).collect();
        if let Some(most) = pruning.cap.map(|cap| 1 << cap).filter(|&most| most < survivors.len()) {
            survivors.select_nth_unstable_by_key(most, |&code| (Reverse(weights[code as usize]), code));
            survivors.truncate(most);
            survivors.sort_unstable();
        }
        survivors
    }
}

/// Watches the ratio of the block so far, bytes in to bytes out.
#[derive(Debug, Default)]
struct RatioMonitor {
    codes: u32,
    ratio: i64,
    falls: u32,
    sum_of_falls: i64,
}

impl RatioMonitor {
    /// Is called after each code while the dictionary is full, and measures the ratio once in a `step`.
    #[inline]
    fn calls_for_pruning(&mut self, bytes_in: usize, bits_out: u64, pruning: Pruning) -> bool {
        self.codes += 1;
        if self.codes < pruning.step {
            return false;
        }
        let ratio = 8 * bytes_in as i64 * Pruning::UNIT / bits_out as i64;
        let change = ratio - self.ratio;
        let (falls, sum_of_falls) = if change < 0 { (self.falls + 1, self.sum_of_falls + change) } else { (0, 0) };
        *self = Self { codes: 0, ratio, falls, sum_of_falls };
        falls >= 2 && sum_of_falls < pruning.threshold
    }
}

pub(crate) struct Prune {
    capacity: u32,
    pruning: Pruning,
}

impl Prune {
    pub(crate) fn new(bits: u32, pruning: Pruning) -> Self {
        Self { capacity: 1 << bits, pruning }
    }
}

impl Codec for Prune {
    fn encode(&mut self, block: &[u8], payload: &mut Vec<u8>) -> BlockStats {
        let (mut writer, mut stats) = (BitWriter::default(), BlockStats { codes: 1, clears: 0 });
        writer.put(self.pruning.uses, 32);
        writer.put(self.pruning.cap.unwrap_or(NO_CAP), 8);
        let mut table = CodeTable::<u32>::new(FIRST_PHRASE, self.capacity, block.len());
        let (mut usage, mut monitor, mut phrase) = (Usage::new(), RatioMonitor::default(), Phrase::root(block[0]));
        for (position, &byte) in block.iter().enumerate().skip(1) {
            phrase = table.find(phrase, byte).unwrap_or_else(|empty| {
                writer.put_below(phrase.code, usage.len());
                stats.codes += 1;
                if usage.extend(phrase.code, self.capacity) {
                    table.insert(empty);
                } else if monitor.calls_for_pruning(position, writer.position(), self.pruning) {
                    writer.put_below(PRUNE, usage.len());
                    let old_codes = usage.prune(self.pruning);
                    let key = |(&old, &prefix): (&u32, &u32)| Key::new(prefix, table.keys()[old as usize].byte());
                    table.load(&old_codes.iter().zip(&usage.prefixes).map(key).collect::<Vec<_>>());
                    (monitor, stats.clears) = (RatioMonitor::default(), stats.clears + 1);
                }
                Phrase::root(byte)
            });
        }
        writer.put_below(phrase.code, usage.len());
        writer.finish_into(payload);
        stats
    }

    fn decode(&mut self, payload: &[u8], out: &mut Output<'_>) -> Option<BlockStats> {
        let mut reader = BitReader::new(payload);
        let (uses, cap) = (reader.take(32), reader.take(8));
        let cap = if cap == NO_CAP { None } else { Some((cap <= 24).then_some(cap)?) };
        let (mut usage, mut phrases, mut stats) = (Usage::new(), vec![Span::default(); FIRST], BlockStats::default());
        while !out.is_complete() && !reader.overran() {
            let code = reader.take_below(usage.len());
            if code != PRUNE {
                let written = out.code(code, &phrases)?;
                phrases.extend(usage.extend(code, self.capacity).then(|| written.extended()));
                stats.codes += 1;
            } else if usage.len() == self.capacity {
                // It takes as many bytes of output to fill the dictionary again as to prune it.
                phrases = usage
                    .prune(Pruning { uses, cap, ..self.pruning })
                    .iter()
                    .map(|&old| phrases[old as usize])
                    .collect();
                stats.clears += 1;
            } else {
                return None;
            }
        }
        reader.ended_cleanly().then_some(stats)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::method::testing::{distinct_pairs, round_trip};

    /// 257 = a?, 258 = 257 + ?, 259 = b?, 260 = c?, 261 = 260 + ?, used 0, 1, 0, 3 and 2 times.
    fn pruned(uses: u32, cap: Option<u32>) -> (Vec<u32>, Usage) {
        let mut usage = Usage::new();
        usage.prefixes.extend([97, 257, 98, 99, 260]);
        usage.uses.extend([0, 1, 0, 3, 2]);
        (usage.prune(Pruning { uses, cap, ..Pruning::DEFAULT }).split_off(FIRST), usage)
    }

    #[test]
    fn unused_phrases_go_and_prefixes_of_survivors_stay() {
        let (survivors, usage) = pruned(0, None);
        assert_eq!(survivors, [257, 258, 260, 261]);
        assert_eq!(usage.prefixes[FIRST..], [97, 257, 99, 259]);
        assert_eq!(usage.uses, [0; FIRST + 4]);
    }

    #[test]
    fn uses_and_cap_drop_more() {
        assert_eq!(pruned(1, None).0, [260, 261]);
        assert_eq!(pruned(2, None).0, [260]);
        assert_eq!(pruned(0, Some(1)).0, [260, 261]);
        assert_eq!(pruned(0, Some(0)).0, [260]);
    }

    #[test]
    fn it_takes_two_falls_in_a_row_that_sum_below_the_threshold() {
        let first_prune = |threshold: f64| {
            let pruning = Pruning { step: 1, threshold: (threshold * Pruning::UNIT as f64) as i64, ..Pruning::DEFAULT };
            let mut monitor = RatioMonitor::default();
            [30, 29, 31, 30, 29, 25].iter().position(|&tenths| monitor.calls_for_pruning(tenths, 80, pruning))
        };
        assert_eq!([0.0, -0.5, -0.7].map(first_prune), [Some(4), Some(5), None]);
    }

    #[test]
    fn pruning_makes_room_for_new_data() {
        let block = [vec![b'x'; 40_000], distinct_pairs(100).repeat(100)].concat();
        let unpruned = round_trip("lzw-prune:step=1000000", 9, &block).stats;
        assert!(unpruned.clears == 0 && unpruned.codes > 10_000, "{unpruned:?}");
        let pruned = round_trip("lzw-prune:step=100", 9, &block).stats;
        assert!(pruned.clears > 0 && pruned.codes < 8000, "{pruned:?}");
    }
}
