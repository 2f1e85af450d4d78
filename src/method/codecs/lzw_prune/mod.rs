//! `lzw-prune`: when a full dictionary stops paying, its little-used phrases are dropped.
//!
//! The encoder decides when, and says so with a code. Both sides count the uses, so they drop the same phrases.

mod monitor;
mod usage;

use crate::bits::{BitReader, BitWriter};
use crate::lzw::{CodeTable, FIRST_PHRASE, Key, Phrase};
use crate::method::shared::output::Span;
use crate::method::{BlockStats, Codec, Output};
use monitor::RatioMonitor;
use usage::UseCounts;

/// The code that prunes the dictionary. It stands where the other methods have CLEAR.
const PRUNE: u32 = 256;

// The payload begins with two fields, for `uses` and `cap`.
const USES_BITS: u32 = 32;
const CAP_BITS: u32 = 8;
const NO_CAP: u32 = 0xff;

/// The parameters of the method, under the names that users give them.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Pruning {
    /// The codes between two measurements of the ratio.
    pub(crate) step: u32,
    /// Successive falls of the ratio must sum to less than this, in units of [`RATIO_ONE`](Self::RATIO_ONE).
    pub(crate) threshold: i64,
    /// A phrase that was used no more often than this is dropped.
    pub(crate) uses: u32,
    /// At most `2^cap` phrases survive.
    pub(crate) cap: Option<u32>,
}

impl Pruning {
    pub(crate) const DEFAULT: Self = Self { step: 100, threshold: 0, uses: 0, cap: None };
    pub(crate) const MAX_CAP: u32 = 24;
    /// The fixed-point value of a ratio of 1.
    pub(crate) const RATIO_ONE: i64 = 1_000_000_000;

    /// Writes the parameters that a decoder needs. The others only decide when the encoder prunes.
    fn write(self, writer: &mut BitWriter) {
        writer.put(self.uses, USES_BITS);
        writer.put(self.cap.unwrap_or(NO_CAP), CAP_BITS);
    }

    fn read(reader: &mut BitReader<'_>) -> Option<Self> {
        let uses = reader.take(USES_BITS);
        let cap = match reader.take(CAP_BITS) {
            cap @ 0..=Self::MAX_CAP => Some(cap),
            NO_CAP => None,
            _ => return None,
        };
        Some(Self { uses, cap, ..Self::DEFAULT })
    }
}

pub(crate) struct LzwPrune {
    capacity: u32,
    pruning: Pruning,
}

impl LzwPrune {
    pub(crate) fn new(bits: u32, pruning: Pruning) -> Self {
        Self { capacity: 1 << bits, pruning }
    }

    /// Prunes the encoder's `usage`, and fills its `table` with the phrases that survive.
    fn prune_table(&self, usage: &mut UseCounts, table: &mut CodeTable<u32>) {
        let old_codes = usage.prune(self.pruning);
        let mut keys = Vec::with_capacity(old_codes.len());
        for (&old_code, &new_prefix) in old_codes.iter().zip(usage.prefixes()) {
            let last_byte = table.keys()[old_code as usize].byte();
            keys.push(Key::new(new_prefix, last_byte));
        }
        table.load(&keys);
    }
}

impl Codec for LzwPrune {
    fn encode(&mut self, block: &[u8], payload: &mut Vec<u8>) -> BlockStats {
        let mut writer = BitWriter::default();
        let mut stats = BlockStats::default();
        let mut table = CodeTable::new(FIRST_PHRASE, self.capacity, block.len());
        let mut usage = UseCounts::new();
        let mut monitor = RatioMonitor::default();
        self.pruning.write(&mut writer);

        let mut phrase = Phrase::root(block[0]);
        for (position, &byte) in block.iter().enumerate().skip(1) {
            let empty_slot = match table.find(phrase, byte) {
                Ok(longer) => {
                    phrase = longer;
                    continue;
                }
                Err(empty_slot) => empty_slot,
            };
            writer.put_below(phrase.code, usage.codes_in_use());
            stats.codes += 1;
            usage.count_use(phrase.code);
            if usage.codes_in_use() < self.capacity {
                usage.add_phrase(phrase.code);
                table.insert(empty_slot);
            } else if monitor.calls_for_pruning(position, writer.position(), self.pruning) {
                writer.put_below(PRUNE, usage.codes_in_use());
                stats.clears += 1;
                self.prune_table(&mut usage, &mut table);
                monitor = RatioMonitor::default();
            }
            phrase = Phrase::root(byte);
        }
        writer.put_below(phrase.code, usage.codes_in_use());
        stats.codes += 1;
        writer.finish_into(payload);
        stats
    }

    fn decode(&mut self, payload: &[u8], out: &mut Output<'_>) -> Option<BlockStats> {
        let mut reader = BitReader::new(payload);
        let mut stats = BlockStats::default();
        let pruning = Pruning::read(&mut reader)?;
        let mut usage = UseCounts::new();
        let mut phrases = vec![Span::default(); FIRST_PHRASE as usize];
        while !out.is_complete() && !reader.overran() {
            let code = reader.take_below(usage.codes_in_use());
            let is_full = usage.codes_in_use() == self.capacity;
            if code == PRUNE {
                // A pruning takes a step for each code, and filling the dictionary again takes about as many bytes
                // of output. So allowing it only for a full dictionary keeps the time linear.
                if !is_full {
                    return None;
                }
                let old_codes = usage.prune(pruning);
                phrases = old_codes.iter().map(|&old_code| phrases[old_code as usize]).collect();
                stats.clears += 1;
                continue;
            }
            let written = out.code(code, &phrases)?;
            stats.codes += 1;
            usage.count_use(code);
            if !is_full {
                usage.add_phrase(code);
                phrases.push(written.extended());
            }
        }
        reader.ended_cleanly().then_some(stats)
    }
}

#[cfg(test)]
mod tests {
    use crate::method::testing::{distinct_pairs, round_trip};

    #[test]
    fn pruning_makes_room_for_new_data() {
        let block = [vec![b'x'; 40_000], distinct_pairs(100).repeat(100)].concat();
        let unpruned = round_trip("lzw-prune:step=1000000", 9, &block).stats;
        assert!(unpruned.clears == 0 && unpruned.codes > 10_000, "{unpruned:?}");
        let pruned = round_trip("lzw-prune:step=100", 9, &block).stats;
        assert!(pruned.clears > 0 && pruned.codes < 8000, "{pruned:?}");
    }
}
