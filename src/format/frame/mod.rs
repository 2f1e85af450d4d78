//! The frame: a header, checked and independent blocks, and an end record.
//!
//! `docs/frame-format.md` is the specification.

mod config;
mod reader;
mod record;
mod writer;

pub(crate) use config::FrameConfig;
pub(super) use reader::Reader;
pub(crate) use record::sum_sizes;
pub(super) use writer::Writer;

/// It is no valid classic stream, and stays none with any one bit flipped.
pub(super) const MAGIC: [u8; 4] = *b"\xbeLZW";

/// The content that all threads together may have in hand; large blocks get fewer threads.
const MAX_IN_FLIGHT: usize = 512 << 20;

/// Whether `start` is the magic with at most one bit flipped, or a cut piece of it.
pub(super) fn resembles_magic(start: &[u8]) -> bool {
    let flipped: u32 = start.iter().zip(MAGIC).map(|(byte, wanted)| (byte ^ wanted).count_ones()).sum();
    !start.is_empty() && flipped <= u32::from(start.len() >= MAGIC.len())
}

fn affordable_threads(threads: usize, block_size: usize) -> usize {
    threads.min(MAX_IN_FLIGHT / 2 / block_size)
}
