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
#[cfg(test)]
mod testing;

pub(crate) use kind::Kind;
pub(crate) use shared::output::Output;
pub use spec::Method;

use crate::Stats;

/// Compresses and decodes independent blocks. It may keep memory between them, but no state.
pub(crate) trait Codec: Send + Sync {
    /// Appends the payload for `block`, which is not empty.
    fn encode(&mut self, block: &[u8], payload: &mut Vec<u8>) -> BlockStats;

    /// Fills `out`, or returns `None`. Any bytes are safe: the time is linear in the payload and
    /// the block, and nothing is written beyond the block.
    fn decode(&mut self, payload: &[u8], out: &mut Output<'_>) -> Option<BlockStats>;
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
