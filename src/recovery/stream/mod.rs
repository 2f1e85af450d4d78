//! Recovers classic and .Z streams.
//!
//! The decoder in `decoder.rs` follows the codes for as long as they keep the rule, and guesses nothing there. A *fault*
//! is a code that is invalid or breaks the rule, or a CLEAR that no epoch follows. At a fault it asks, in this order:
//!
//! 1. Whether the header of another file is near, at which this one ends.
//! 2. Whether the compressor was not greedy.
//! 3. Whether data goes on, as it does after a flipped bit. `scorer.rs` weighs that.
//!
//! If none of these holds there is a *gap*. `gap.rs` looks for its end: the rest of the same epoch (`resume.rs`), or
//! the start of a later one or of another file (`search.rs`, with the tests of `probe.rs`).

mod decoder;
mod gap;
mod output;
mod probe;
mod resume;
mod scorer;
mod search;
mod walker;

pub(super) use decoder::{LOOK_AHEAD, StreamDecoder};
pub(super) use search::{CLASSIC_PROOF_LEN, Searcher, Start};

/// An epoch can begin with this many zero bytes.
pub(super) const LEADING_ZEROS: u64 = 3;

/// Whether searches that have read `spent` codes may go on, at this `offset` of the input. That keeps the time linear.
fn is_within_budget(spent: u64, offset: u64) -> bool {
    const FREE_CODES: u64 = 16 << 20;
    const CODES_PER_BYTE: u64 = 16;
    spent < FREE_CODES + CODES_PER_BYTE * offset
}
