//! The methods of a frame: one module each, behind [`Codec`].
//!
//! `docs/method-formats.md` and `docs/lzap-format.md` specify their payloads.
//!
//! To add a method, write its codec in `codecs/`, list it in `codecs/mod.rs`, and give it a number
//! and a name in `kind.rs`. `spec.rs` makes the codec, and parses its parameters if it has any.

mod codecs;
mod kind;
mod shared;
mod spec;
#[cfg(test)]
mod testing;

pub(crate) use kind::Kind;
pub(crate) use shared::output::Output;
pub use spec::Method;

use crate::Stats;

/// Compresses and decodes independent blocks. It may reuse memory, but no block depends on another.
pub(crate) trait Codec: Send + Sync {
    /// Appends the payload for `block`, which is not empty.
    fn encode(&mut self, block: &[u8], payload: &mut Vec<u8>) -> BlockStats;

    /// Decodes into `out`, or returns `None` if the payload is invalid. The caller checks that `out` is complete.
    ///
    /// Any payload is safe: the time is linear in the payload and the block, and nothing is written beyond the block.
    fn decode(&mut self, payload: &[u8], out: &mut Output<'_>) -> Option<BlockStats>;
}

/// The codes and the clears of one block. A pruning counts as a clear.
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
