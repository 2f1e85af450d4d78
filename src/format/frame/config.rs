//! The choices behind a frame: its methods, width and block size.

use super::record::Header;
use crate::ClearPolicy;
use crate::method::{Kind, Settings};
use crate::{Error, Method};

#[derive(Debug, Clone)]
pub(crate) struct FrameConfig {
    pub(super) header: Header,
    /// Each block is written by whichever of these makes it smallest.
    pub(super) candidates: Vec<(Kind, Settings)>,
}

impl FrameConfig {
    pub(crate) fn single(method: Method, bits: Option<u32>, rule: Option<ClearPolicy>) -> Result<Self, Error> {
        let (kind, settings) = (method.kind(), method.settings(bits, rule)?);
        let header = Header { method: Some(kind), bits: settings.bits, block_log: kind.block_log(settings.bits) };
        Ok(Self { header, candidates: vec![(kind, settings)] })
    }

    /// `lzap` wins on nearly everything. The others cost little, and win on tiny or skewed input.
    pub(crate) fn best(bits: Option<u32>) -> Self {
        let bits = bits.unwrap_or(Kind::Lzap.default_bits());
        let candidates = [Kind::Lzap, Kind::Lzw, Kind::Huffman].map(|kind| (kind, Settings::new(bits))).into();
        Self { header: Header { method: None, bits, block_log: Kind::Lzap.block_log(bits) }, candidates }
    }
}
