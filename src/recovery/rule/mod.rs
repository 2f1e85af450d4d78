//! The greedy rule, by which a stream of LZW codes checks itself.
//!
//! A greedy compressor ends a phrase only because that phrase with the next byte is not in its dictionary.
//! So no code's phrase, followed by the first byte of the next code's, is ever an entry. Where it is, the stream
//! *breaks the rule*. Random codes do that every few dozen codes. The test expands no phrase.

mod census;
mod dictionary;
mod flexible;
mod layout;
mod survey;
mod walker;

pub(super) use dictionary::Dictionary;
pub(super) use layout::{Cursor, Layout};
pub(super) use survey::Survey;
pub(super) use walker::{Seen, Walker};

/// Tapes and tar pad a file with fewer zeros than this. More are the mark of an unfinished download.
pub(super) const MAX_PADDING: u64 = 64 << 10;
