//! Joins a way of finding codes to a [`Packer`].

use super::Packer;
use crate::Error;
use crate::bits::BitOrder;
use crate::format::{FormatWriter, Sink};
use crate::lzw::{ClearRule, CodeBuffer, Independent, Search, Sequential};
use crate::parallel::{ChunkEncoder, Chunker};

/// How the codes of a stream are found.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Strategy {
    Sequential(ClearRule),
    Independent(ClearRule),
    /// With the rule that the search has to beat.
    Search(ClearRule),
}

impl Strategy {
    pub(in crate::format) fn start<O: BitOrder>(self, packer: Packer<O>, threads: usize) -> Box<dyn FormatWriter> {
        let widths = packer.widths();
        match self {
            Self::Sequential(rule) => Writer::boxed(Sequential::new(widths, rule), packer, threads),
            Self::Independent(rule) => Writer::boxed(Independent { widths, rule }, packer, threads),
            Self::Search(baseline) => Writer::boxed(Search::new(widths, baseline), packer, threads),
        }
    }
}

struct Writer<S: ChunkEncoder, O> {
    chunker: Chunker<S>,
    parse: CodeBuffer<u16>,
    packer: Packer<O>,
}

impl<S: ChunkEncoder<Output = CodeBuffer<u16>>, O: BitOrder> Writer<S, O> {
    fn boxed(stage: S, packer: Packer<O>, threads: usize) -> Box<dyn FormatWriter> {
        Box::new(Self { chunker: Chunker::new(stage, threads), parse: CodeBuffer::default(), packer })
    }
}

impl<S: ChunkEncoder<Output = CodeBuffer<u16>>, O: BitOrder> FormatWriter for Writer<S, O> {
    fn write(&mut self, input: &[u8], sink: &mut Sink) -> Result<usize, Error> {
        let taken = self.chunker.write(input, &mut self.parse)?;
        self.packer.pack(&mut self.parse, sink);
        Ok(taken)
    }

    fn flush(&mut self, sink: &mut Sink) {
        self.chunker.flush(&mut self.parse);
        self.packer.pack(&mut self.parse, sink);
    }

    fn finish(&mut self, sink: &mut Sink) {
        self.chunker.finish(&mut self.parse);
        self.packer.pack(&mut self.parse, sink);
        self.packer.finish(sink);
    }
}
