//! Writes a .lzw or .Z stream. A [`Strategy`] finds the codes, and a [`Packer`] turns them into bits.

mod independent;
mod packer;
mod search;
mod sequential;

pub(in crate::format) use packer::{Packer, StreamHeader};

use crate::ClearPolicy;
use crate::format::FormatWriter;
use crate::format::chunker::Chunker;
use independent::Independent;
use search::Search;
use sequential::Sequential;

/// How the codes of a stream are found. There is one strategy for each [`Effort`](crate::Effort).
#[derive(Debug, Clone, Copy)]
pub(crate) enum Strategy {
    Sequential(ClearPolicy),
    Independent(ClearPolicy),
    /// It holds the policy that the search has to beat.
    Search(ClearPolicy),
}

impl Strategy {
    pub(in crate::format) fn into_writer(self, packer: Packer, threads: usize) -> Box<dyn FormatWriter> {
        match self {
            Self::Sequential(policy) => Box::new(Sequential::new(packer, policy, threads)),
            Self::Independent(policy) => Box::new(Chunker::new(Independent::new(packer, policy), threads)),
            Self::Search(baseline) => Box::new(Chunker::new(Search::new(packer, baseline), threads)),
        }
    }
}
