//! Writes a .lzw or .Z stream. A [`Strategy`] finds the codes, and a [`Packer`] turns them into bits.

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
    /// It holds the rule that the search has to beat.
    Search(ClearRule),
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
    codes: CodeBuffer<u16>,
    packer: Packer<O>,
}

impl<E: ChunkEncoder<Output = CodeBuffer<u16>>, O: BitOrder> StreamWriter<E, O> {
    fn boxed(encoder: E, packer: Packer<O>, threads: usize) -> Box<dyn FormatWriter> {
        Box::new(Self { chunker: Chunker::new(encoder, threads), codes: CodeBuffer::default(), packer })
    }
}

impl<E: ChunkEncoder<Output = CodeBuffer<u16>>, O: BitOrder> FormatWriter for StreamWriter<E, O> {
    fn begin(&mut self, sink: &mut Sink) {
        self.codes.clear();
        self.chunker.begin(&mut self.codes);
        self.packer.begin(sink);
    }

    fn set_size_hint(&mut self, len: u64) {
        self.chunker.set_size_hint(Some(len));
    }

    fn write(&mut self, input: &[u8], sink: &mut Sink) -> Result<usize, Error> {
        let taken = self.chunker.write(input, &mut self.codes)?;
        self.packer.pack(&mut self.codes, sink);
        Ok(taken)
    }

    fn flush(&mut self, sink: &mut Sink) {
        self.chunker.flush(&mut self.codes);
        self.packer.pack(&mut self.codes, sink);
    }

    fn finish(&mut self, sink: &mut Sink) {
        self.chunker.finish(&mut self.codes, |codes| self.packer.pack(codes, sink));
        self.packer.finish(sink);
    }
}
