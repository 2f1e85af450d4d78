//! The frame: a header, checked and independent blocks, and an end record.
//!
//! `docs/frame-format.md` is the specification.

pub(crate) mod block_decoder;
mod config;
mod reader;
pub(crate) mod record;
mod record_reader;
mod seeker;
mod writer;

pub(crate) use config::FrameConfig;
pub(super) use reader::FrameReader;
pub(super) use record_reader::sum_sizes;
pub(super) use seeker::FrameSeeker;
pub(super) use writer::writer;

/// It is no valid classic stream, and stays none with any one bit flipped.
pub(crate) const MAGIC: [u8; 4] = *b"\xbeLZW";

/// The most content that the threads work on at once. Large blocks get fewer threads.
const MAX_CONTENT_AT_WORK: usize = 256 << 20;

/// The bits in which `start` differs from the magic, as far as both go.
pub(super) fn flipped_bits(start: &[u8]) -> u32 {
    start.iter().zip(MAGIC).map(|(byte, wanted)| (byte ^ wanted).count_ones()).sum()
}

/// Whether `start` is the magic with at most one bit flipped, or a cut piece of it.
pub(super) fn resembles_magic(start: &[u8]) -> bool {
    let allowed_flips = if start.len() >= MAGIC.len() { 1 } else { 0 };
    !start.is_empty() && flipped_bits(start) <= allowed_flips
}

fn max_threads(block_size: usize) -> usize {
    MAX_CONTENT_AT_WORK / block_size
}
