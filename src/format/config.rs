//! What the public options resolve to, with every default filled in and every choice checked.

use super::{FormatWriter, FrameConfig, Strategy, classic, frame, unix};
use crate::Format;

#[derive(Debug)]
pub(crate) enum EncoderConfig {
    Classic { max_bits: u32, strategy: Strategy },
    Unix { max_bits: u32, strategy: Strategy },
    Frame(FrameConfig),
}

impl EncoderConfig {
    /// A writer for up to `threads` threads, where 0 means one for each core.
    pub(crate) fn into_writer(self, threads: usize) -> Box<dyn FormatWriter> {
        match self {
            Self::Classic { max_bits, strategy } => strategy.into_writer(classic::packer(max_bits), threads),
            Self::Unix { max_bits, strategy } => strategy.into_writer(unix::packer(max_bits), threads),
            Self::Frame(config) => frame::writer(config, threads),
        }
    }
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct DecoderConfig {
    /// The only format that is accepted, if there is one.
    pub(crate) format: Option<Format>,
    pub(crate) max_output: u64,
    /// Whether the caller wants the bytes before `max_output` even if more follow.
    pub(crate) wants_partial_output: bool,
    pub(crate) narrow_nine_bit: bool,
    pub(crate) threads: usize,
}
