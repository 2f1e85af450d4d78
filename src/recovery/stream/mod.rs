//! Recovers classic and .Z streams.
//!
//! The decoder in `decoder.rs` follows the codes for as long as they are sound. At a fault it asks the `scale` whether
//! data goes on, as it does after a flipped bit. If not there is a *gap*, and `gap.rs` looks for its end: the rest of
//! the same epoch (`resume.rs`), the start of a later one (`probe.rs`), or another stream (`member.rs`).

mod decoder;
mod draft;
mod gap;
mod member;
mod phrases;
mod probe;
mod resume;
mod scale;
mod start;
mod text_mode;

pub(super) use decoder::StreamDecoder;
pub(super) use start::{Start, StartFinder};
pub(super) use text_mode::reads_better_without_crs;

/// An epoch can begin with this many zero bytes.
pub(super) const LEADING_ZEROS: u64 = 3;
