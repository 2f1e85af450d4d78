//! The methods that are the shared compressor and in-place decompressor with a way of writing codes.

use std::marker::PhantomData;

use crate::bits::{BitReader, BitWriter};
use crate::lzw::{CLEAR, Code, Compressor, InPlace, Layout, MarkKind, Parse, Rule};
use crate::method::{Codec, Output, Settings, Tally};

/// The codes that are read before they are decoded.
const BATCH: usize = 1024;
/// The same where there is no quick way; few, since there may be one again soon.
const SMALL_BATCH: usize = 64;

/// How the codes of a block become bits. `choices` is how many values a code can take.
pub(crate) trait Coding: Send + 'static {
    /// The input whose codes are written together. It is longer than any phrase.
    const SECTION: usize = 256 << 10;

    fn new(bits: u32) -> Self;
    fn layout(bits: u32) -> Layout {
        Layout::variable(bits)
    }
    /// Comes before the codes of each section, which has at least one.
    fn begin<C: Code>(&mut self, _section: &Parse<C>, _writer: &mut BitWriter) {}
    /// `choices` is for the first of `codes`.
    fn put<C: Code>(&self, codes: &[C], choices: u32, writer: &mut BitWriter);
    /// Whether the bits hold another code.
    fn has_more(&self, reader: &BitReader<'_>) -> bool {
        reader.remaining() >= 8
    }
    /// The next code, which may be out of range.
    fn take(&mut self, choices: u32, reader: &mut BitReader<'_>) -> Option<u32>;
    /// Takes any number of codes that are known to be in range, and stops after a CLEAR.
    fn take_quickly(&self, _codes: &mut [u32], _choices: u32, _reader: &mut BitReader<'_>) -> usize {
        0
    }
}

pub(crate) fn codec<K: Coding>(settings: Settings) -> Box<dyn Codec> {
    if settings.bits <= u16::MAX_BITS { Plain::<K, u16>::boxed(settings) } else { Plain::<K, u32>::boxed(settings) }
}

struct Plain<K, C> {
    layout: Layout,
    rule: Rule,
    compressor: Option<Compressor<C>>,
    decompressor: InPlace,
    parse: Parse<C>,
    writer: BitWriter,
    coding: PhantomData<K>,
}

impl<K: Coding, C: Code> Plain<K, C> {
    fn boxed(Settings { bits, rule, .. }: Settings) -> Box<dyn Codec> {
        let (layout, parse, writer) = (K::layout(bits), Parse::default(), BitWriter::default());
        Box::new(Self {
            layout,
            rule,
            compressor: None,
            decompressor: InPlace::new(layout),
            parse,
            writer,
            coding: PhantomData,
        })
    }
}

impl<K: Coding, C: Code> Codec for Plain<K, C> {
    fn encode(&mut self, block: &[u8], payload: &mut Vec<u8>) -> Tally {
        let (layout, parse, writer) = (self.layout, &mut self.parse, &mut self.writer);
        let compressor = self.compressor.get_or_insert_with(|| Compressor::new(layout, self.rule, 0));
        compressor.reset(self.rule, 0);
        compressor.expect(block.len());
        let (mut coding, mut tally, mut index) = (K::new(layout.max_bits), Tally::default(), 0);
        let mut sections = block.chunks(K::SECTION).peekable();
        while let Some(section) = sections.next() {
            parse.clear();
            compressor.feed(section, parse);
            parse.codes.extend(compressor.open_code().filter(|_| sections.peek().is_none()));
            coding.begin(parse, writer);
            for (codes, mark) in parse.stretches() {
                coding.put(codes, layout.choices(index), writer);
                index += codes.len() as u64;
                if mark.is_some_and(|mark| mark.kind == MarkKind::Clear) {
                    coding.put(&[CLEAR], layout.choices(std::mem::take(&mut index)), writer);
                    tally.clears += 1;
                }
            }
            tally.codes += parse.codes.len() as u64;
            writer.drain_into(payload);
        }
        writer.finish_into(payload);
        tally
    }

    fn decode(&mut self, payload: &[u8], out: &mut Output<'_>) -> Option<Tally> {
        let (layout, decompressor) = (self.layout, &mut self.decompressor);
        decompressor.clear();
        let (mut coding, mut reader) = (K::new(layout.max_bits), BitReader::new(payload));
        let (mut batch, mut tally, mut index) = ([0; BATCH], Tally::default(), 0);
        while coding.has_more(&reader) {
            let taken = match coding.take_quickly(&mut batch, layout.choices(index), &mut reader) {
                0 => take_carefully(&mut coding, layout, index, &mut batch[..SMALL_BATCH], &mut reader)?,
                taken => taken,
            };
            let cleared = batch[taken - 1] == CLEAR;
            let count = taken - usize::from(cleared);
            out.expand(decompressor, &batch[..count])?;
            index += count as u64;
            tally.codes += count as u64;
            if cleared {
                decompressor.clear();
                (index, tally.clears) = (0, tally.clears + 1);
            }
        }
        reader.ended_cleanly().then_some(tally)
    }
}

/// Reads codes into `batch`, checking each, and stops after a CLEAR. Returns how many.
fn take_carefully(
    coding: &mut impl Coding,
    layout: Layout,
    index: u64,
    batch: &mut [u32],
    reader: &mut BitReader<'_>,
) -> Option<usize> {
    for (count, code) in batch.iter_mut().enumerate() {
        let choices = layout.choices(index + count as u64);
        *code = coding.take(choices, reader).filter(|&code| code < choices)?;
        if *code == CLEAR || !coding.has_more(reader) {
            return Some(count + 1);
        }
    }
    Some(batch.len())
}
