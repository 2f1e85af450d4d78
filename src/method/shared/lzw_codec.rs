//! Plain LZW for the blocks of a frame. `lzw`, `lzw-fixed` and `lzw-huffman` share it, and differ only in how
//! codes become bits.

use std::marker::PhantomData;

use crate::ClearPolicy;
use crate::bits::{BitReader, BitWriter};
use crate::lzw::{CLEAR, Code, CodeBuffer, CodeWidths, Compressor, InPlace, MarkKind};
use crate::method::{BlockStats, Codec, Output};

/// The codes that are read before they are decoded.
const BATCH: usize = 1536;
/// The batch size on the slow path. It is small so that the fast path resumes soon.
const SLOW_BATCH: usize = 64;

/// How the codes of a block become bits. `choices` is always the number of values that a code can take.
pub(crate) trait CodeSerializer: Send + Sync + 'static {
    /// The size of a *section*: the input whose codes are written together. It is longer than any phrase.
    const SECTION: usize = 256 << 10;

    fn new(bits: u32) -> Self;
    fn widths(bits: u32) -> CodeWidths {
        CodeWidths::variable(bits)
    }
    /// Writes what comes before the codes of a section, which has at least one.
    fn begin<C: Code>(&mut self, _section: &CodeBuffer<C>, _writer: &mut BitWriter) {}
    /// Writes `codes`, of which the first has `choices`.
    fn put<C: Code>(&self, codes: &[C], choices: u32, writer: &mut BitWriter);
    /// Whether the bits hold another code.
    fn has_more(&self, reader: &BitReader<'_>) -> bool {
        reader.remaining() >= 8
    }
    /// Reads the next code, which may be out of range.
    fn take(&mut self, choices: u32, reader: &mut BitReader<'_>) -> Option<u32>;
    /// Reads codes that are known to be in range, and stops after a CLEAR. Returns how many. A result of 0
    /// sends the caller down the slow path.
    fn take_many<C: Code>(&self, _codes: &mut [C], _choices: u32, _reader: &mut BitReader<'_>) -> usize {
        0
    }
}

pub(crate) fn codec<K: CodeSerializer>(bits: u32, rule: ClearPolicy) -> Box<dyn Codec> {
    if bits <= u16::MAX_BITS { LzwCodec::<K, u16>::boxed(bits, rule) } else { LzwCodec::<K, u32>::boxed(bits, rule) }
}

struct LzwCodec<K, C> {
    widths: CodeWidths,
    rule: ClearPolicy,
    compressor: Option<Compressor<C>>,
    decompressor: InPlace,
    codes_of_section: CodeBuffer<C>,
    writer: BitWriter,
    serializer: PhantomData<K>,
}

impl<K: CodeSerializer, C: Code> LzwCodec<K, C> {
    fn boxed(bits: u32, rule: ClearPolicy) -> Box<dyn Codec> {
        let (widths, codes_of_section, writer) = (K::widths(bits), CodeBuffer::default(), BitWriter::default());
        Box::new(Self {
            widths,
            rule,
            compressor: None,
            decompressor: InPlace::default(),
            codes_of_section,
            writer,
            serializer: PhantomData,
        })
    }
}

impl<K: CodeSerializer, C: Code> Codec for LzwCodec<K, C> {
    fn encode(&mut self, block: &[u8], payload: &mut Vec<u8>) -> BlockStats {
        let (widths, codes_of_section, writer) = (self.widths, &mut self.codes_of_section, &mut self.writer);
        let compressor = self.compressor.get_or_insert_with(|| Compressor::new(widths, self.rule));
        compressor.reset(self.rule, 0);
        compressor.expect_end(Some(block.len() as u64));
        let (mut serializer, mut stats, mut index) = (K::new(widths.max_bits), BlockStats::default(), 0);
        let mut sections = block.chunks(K::SECTION).peekable();
        while let Some(section) = sections.next() {
            codes_of_section.clear();
            compressor.feed(section, codes_of_section);
            codes_of_section.codes.extend(compressor.open_code().filter(|_| sections.peek().is_none()));
            serializer.begin(codes_of_section, writer);
            for (codes, mark) in codes_of_section.stretches() {
                serializer.put(codes, widths.choices(index), writer);
                index += codes.len() as u64;
                if mark.is_some_and(|mark| mark.kind == MarkKind::Clear) {
                    serializer.put(&[CLEAR], widths.choices(std::mem::take(&mut index)), writer);
                    stats.clears += 1;
                }
            }
            stats.codes += codes_of_section.codes.len() as u64;
            writer.drain_into(payload);
        }
        writer.finish_into(payload);
        stats
    }

    fn decode(&mut self, payload: &[u8], out: &mut Output<'_>) -> Option<BlockStats> {
        let (widths, decompressor) = (self.widths, &mut self.decompressor);
        decompressor.clear(widths);
        let (mut serializer, mut reader) = (K::new(widths.max_bits), BitReader::new(payload));
        let (mut batch, mut stats, mut index) = ([C::default(); BATCH], BlockStats::default(), 0);
        while serializer.has_more(&reader) {
            let taken = match serializer.take_many(&mut batch, widths.choices(index), &mut reader) {
                0 => take_checked(&mut serializer, widths, index, &mut batch[..SLOW_BATCH], &mut reader)?,
                taken => taken,
            };
            let cleared = batch[taken - 1] == C::new(CLEAR);
            let count = taken - usize::from(cleared);
            out.expand(decompressor, &batch[..count])?;
            index += count as u64;
            stats.codes += count as u64;
            if cleared {
                decompressor.clear(widths);
                (index, stats.clears) = (0, stats.clears + 1);
            }
        }
        reader.ended_cleanly().then_some(stats)
    }
}

/// Reads codes into `batch`, checking each, and stops after a CLEAR. Returns how many.
fn take_checked<C: Code>(
    serializer: &mut impl CodeSerializer,
    widths: CodeWidths,
    index: u64,
    batch: &mut [C],
    reader: &mut BitReader<'_>,
) -> Option<usize> {
    for (count, code) in batch.iter_mut().enumerate() {
        let choices = widths.choices(index + count as u64);
        *code = C::new(serializer.take(choices, reader).filter(|&code| code < choices)?);
        if *code == C::new(CLEAR) || !serializer.has_more(reader) {
            return Some(count + 1);
        }
    }
    Some(batch.len())
}
