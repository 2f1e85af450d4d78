//! Writes a .lzw or .Z stream. A [`Strategy`] finds the codes, and a [`Packer`] turns them into bits.

use super::Packer;
use crate::ClearPolicy;
use crate::Error;
use crate::bits::BitOrder;
use crate::format::{FormatWriter, Sink};
use crate::lzw::{CodeSink, Independent, Search, Sequential};
use crate::parallel::{ChunkEncoder, Chunker};

/// How the codes of a stream are found.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Strategy {
    Sequential(ClearPolicy),
    Independent(ClearPolicy),
    /// It holds the rule that the search has to beat.
    Search(ClearPolicy),
}

impl Strategy {
    pub(in crate::format) fn into_writer<O: BitOrder>(
        self,
        packer: Packer<O>,
        threads: usize,
    ) -> Box<dyn FormatWriter> {
        let widths = packer.widths();
        match self {
            Self::Sequential(rule) => StreamWriter::boxed(Sequential::new(widths, rule), packer, threads),
            Self::Independent(rule) => StreamWriter::boxed(Independent { widths, rule }, packer, threads),
            Self::Search(baseline) => StreamWriter::boxed(Search::new(widths, baseline), packer, threads),
        }
    }
}

struct StreamWriter<E: ChunkEncoder, O> {
    chunker: Chunker<E>,
    packer: Packer<O>,
}

impl<E: for<'a> ChunkEncoder<Output<'a> = CodeSink<'a>>, O: BitOrder> StreamWriter<E, O> {
    fn boxed(encoder: E, packer: Packer<O>, threads: usize) -> Box<dyn FormatWriter> {
        Box::new(Self { chunker: Chunker::new(encoder, threads), packer })
    }
}

impl<E: for<'a> ChunkEncoder<Output<'a> = CodeSink<'a>>, O: BitOrder> FormatWriter for StreamWriter<E, O> {
    fn begin(&mut self, sink: &mut Sink) {
        self.packer.begin(sink);
        self.chunker.begin(&mut |codes| self.packer.pack(codes, sink));
    }

    fn set_size_hint(&mut self, len: u64) {
        self.chunker.set_size_hint(Some(len));
    }

    fn write(&mut self, input: &[u8], sink: &mut Sink) -> Result<usize, Error> {
        self.chunker.write(input, &mut |codes| self.packer.pack(codes, sink))
    }

    fn flush(&mut self, sink: &mut Sink) {
        self.chunker.flush(&mut |codes| self.packer.pack(codes, sink));
        self.packer.flush(sink);
    }

    fn finish(&mut self, sink: &mut Sink) -> bool {
        let is_done = self.chunker.finish(&mut |codes| self.packer.pack(codes, sink));
        if is_done {
            self.packer.finish(sink);
        }
        is_done
    }
}
