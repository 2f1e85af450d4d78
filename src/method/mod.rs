//! The methods of a frame: one file each, behind [`Codec`].
//!
//! `docs/method-formats.md` and `docs/lzap-format.md` specify their payloads.
//!
//! To add a method, write its codec in `codecs/`, list it in `codecs/mod.rs`, and give it a number
//! and a name in `kind.rs`. Its parameters, if it has any, are parsed in `spec.rs`.

mod codecs;
mod kind;
mod shared;
mod spec;

pub(crate) use kind::Kind;
pub(crate) use shared::output::Output;
pub use spec::Method;

use crate::ClearPolicy;
use crate::Stats;
use codecs::{lzss, lzw_prune};

/// Compresses and decodes independent blocks. It may keep memory between them, but no state.
pub(crate) trait Codec: Send + Sync {
    /// Appends the payload for `block`, which is not empty.
    fn encode(&mut self, block: &[u8], payload: &mut Vec<u8>) -> BlockStats;

    /// Fills `out`, or returns `None`. Any bytes are safe: the time is linear in the payload and
    /// the block, and nothing is written beyond the block.
    fn decode(&mut self, payload: &[u8], out: &mut Output<'_>) -> Option<BlockStats>;
}

/// What a codec is made with. A decoder needs only `bits`; the payload has the rest.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Settings {
    pub(crate) bits: u32,
    rule: ClearPolicy,
    pruning: lzw_prune::Pruning,
    length_bits: u32,
}

impl Settings {
    pub(crate) fn new(bits: u32) -> Self {
        Self {
            bits,
            rule: ClearPolicy::Adaptive,
            pruning: lzw_prune::Pruning::DEFAULT,
            length_bits: lzss::DEFAULT_LENGTH_BITS,
        }
    }
}

/// The codes and the clears of one block.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct BlockStats {
    pub(crate) codes: u64,
    pub(crate) clears: u64,
}

impl BlockStats {
    pub(crate) fn add_block_to(self, stats: &mut Stats) {
        stats.blocks += 1;
        stats.codes += self.codes;
        stats.clears += self.clears;
    }
}

#[cfg(test)]
mod testing {
    use super::*;

    /// Encodes `block` and checks that it comes back, with the same figures.
    pub(super) fn round_trip(kind: Kind, settings: Settings, block: &[u8]) -> (Vec<u8>, BlockStats) {
        let (mut payload, mut buffer) = (Vec::new(), Vec::new());
        let stats = kind.codec(settings).encode(block, &mut payload);
        let mut out = Output::new(&mut buffer, block.len());
        assert_eq!(kind.codec(Settings::new(settings.bits)).decode(&payload, &mut out), Some(stats));
        assert_eq!(out.written(), block);
        (payload, stats)
    }

    /// `len` bytes in which no pair of neighbours comes twice, all from 128 up.
    pub(super) fn distinct_pairs(len: usize) -> Vec<u8> {
        let walk = |step: usize| (0..127).map(move |i| 128 + (i * step % 127) as u8);
        (1..127).flat_map(walk).take(len).collect()
    }
}
