//! The choices behind a frame: its methods, width and block size.

use super::record::Header;
use crate::method::{Codec, Kind};
use crate::{ClearPolicy, Error, Method};

const DEFAULT_POLICY: ClearPolicy = ClearPolicy::Adaptive;

#[derive(Debug, Clone)]
pub(crate) struct FrameConfig {
    pub(super) header: Header,
    /// Each block is written by whichever of these makes it smallest.
    pub(super) candidates: Vec<Method>,
    policy: ClearPolicy,
}

impl FrameConfig {
    /// A frame of one method. A method that never clears accepts `Never`, and no other policy.
    pub(crate) fn single(method: Method, bits: Option<u32>, policy: Option<ClearPolicy>) -> Result<Self, Error> {
        let kind = method.kind();
        if !kind.can_clear() && !matches!(policy, None | Some(ClearPolicy::Never)) {
            return Err(Error::options(format!("{} has no CLEAR code, so it takes no clear policy", kind.name())));
        }
        let bits = bits.unwrap_or(kind.default_bits());
        let header = Header { method: Some(kind), bits, block_log: kind.block_log(bits) };
        Ok(Self { header, candidates: vec![method], policy: policy.unwrap_or(DEFAULT_POLICY) })
    }

    /// The smallest frame. `lzap` wins on nearly everything. The others cost little, and win on tiny or skewed input.
    pub(crate) fn best(bits: Option<u32>) -> Self {
        let bits = bits.unwrap_or(Kind::Lzap.default_bits());
        let header = Header { method: None, bits, block_log: Kind::Lzap.block_log(bits) };
        let candidates = [Kind::Lzap, Kind::Lzw, Kind::Huffman].map(Method::new).to_vec();
        Self { header, candidates, policy: DEFAULT_POLICY }
    }

    /// Makes the codec of one of the candidates.
    pub(super) fn codec(&self, method: &Method) -> Box<dyn Codec> {
        method.codec(self.header.bits, self.policy)
    }
}
