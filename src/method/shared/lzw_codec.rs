//! Plain LZW for the blocks of a frame. `lzw`, `lzw-fixed` and `lzw-huffman` share it, and differ only in how
//! codes become bits.

use std::marker::PhantomData;

use crate::ClearPolicy;
use crate::bits::{BitReader, BitWriter};
use crate::lzw::{CLEAR, Code, CodeBuffer, CodeWidths, Compressor, InPlace, MarkKind};
use crate::method::{BlockStats, Codec, Output};

/// The codes that are read before they are decoded.
const CODES_AT_ONCE: usize = 1536;
/// The same for codes that are read one by one. They are few, so that the bulk read soon gets another try.
const SINGLE_CODES_AT_ONCE: usize = 64;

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
    /// Reads codes that are known to be in range, and stops after a CLEAR. Returns how many. After a 0 the
    /// caller reads codes one by one.
    fn take_many<C: Code>(&self, _codes: &mut [C], _choices: u32, _reader: &mut BitReader<'_>) -> usize {
        0
    }
}

pub(crate) fn codec<S: CodeSerializer>(bits: u32, policy: ClearPolicy) -> Box<dyn Codec> {
    if bits <= u16::MAX_BITS {
        Box::new(LzwCodec::<S, u16>::new(bits, policy))
    } else {
        Box::new(LzwCodec::<S, u32>::new(bits, policy))
    }
}

struct LzwCodec<S, C> {
    widths: CodeWidths,
    policy: ClearPolicy,
    /// It is made on first use, since a decoder needs none.
    compressor: Option<Compressor<C>>,
    section_codes: CodeBuffer<C>,
    writer: BitWriter,
    /// A block is decoded whole into one buffer, so its phrases always stay in place.
    dictionary: InPlace,
    serializer: PhantomData<S>,
}

impl<S: CodeSerializer, C: Code> LzwCodec<S, C> {
    fn new(bits: u32, policy: ClearPolicy) -> Self {
        Self {
            widths: S::widths(bits),
            policy,
            compressor: None,
            section_codes: CodeBuffer::default(),
            writer: BitWriter::default(),
            dictionary: InPlace::default(),
            serializer: PhantomData,
        }
    }
}

impl<S: CodeSerializer, C: Code> Codec for LzwCodec<S, C> {
    fn encode(&mut self, block: &[u8], payload: &mut Vec<u8>) -> BlockStats {
        let Self { widths, policy, section_codes, writer, .. } = self;
        let compressor = self.compressor.get_or_insert_with(|| Compressor::new(*widths, *policy));
        compressor.reset(*policy, 0);
        compressor.expect_end(Some(block.len() as u64));

        let mut serializer = S::new(widths.max_bits);
        let mut stats = BlockStats::default();
        let mut index = 0;
        let mut sections = block.chunks(S::SECTION).peekable();
        while let Some(section) = sections.next() {
            section_codes.clear();
            compressor.feed(section, section_codes);
            if sections.peek().is_none() {
                section_codes.codes.extend(compressor.open_code());
            }
            serializer.begin(section_codes, writer);
            for (codes, mark) in section_codes.stretches() {
                serializer.put(codes, widths.choices(index), writer);
                index += codes.len() as u64;
                if mark.is_some_and(|mark| mark.kind == MarkKind::Clear) {
                    serializer.put(&[CLEAR], widths.choices(index), writer);
                    index = 0;
                    stats.clears += 1;
                }
            }
            stats.codes += section_codes.codes.len() as u64;
            writer.drain_into(payload);
        }
        writer.finish_into(payload);
        stats
    }

    fn decode(&mut self, payload: &[u8], out: &mut Output<'_>) -> Option<BlockStats> {
        let widths = self.widths;
        self.dictionary.clear(widths);
        let mut serializer = S::new(widths.max_bits);
        let mut reader = BitReader::new(payload);
        let mut codes = [C::default(); CODES_AT_ONCE];
        let mut stats = BlockStats::default();
        let mut index = 0;
        while serializer.has_more(&reader) {
            let mut taken = serializer.take_many(&mut codes, widths.choices(index), &mut reader);
            if taken == 0 {
                taken = take_checked(&mut serializer, widths, index, &mut codes[..SINGLE_CODES_AT_ONCE], &mut reader)?;
            }
            let ends_with_clear = codes[taken - 1] == C::new(CLEAR);
            let phrase_codes = &codes[..taken - usize::from(ends_with_clear)];
            out.decode(&mut self.dictionary, phrase_codes)?;
            index += phrase_codes.len() as u64;
            stats.codes += phrase_codes.len() as u64;
            if ends_with_clear {
                self.dictionary.clear(widths);
                index = 0;
                stats.clears += 1;
            }
        }
        reader.ended_cleanly().then_some(stats)
    }
}

/// Reads `codes` one by one, the first of which has `index`, and stops after a CLEAR. Returns how many it read, or
/// `None` at an invalid one.
fn take_checked<C: Code>(
    serializer: &mut impl CodeSerializer,
    widths: CodeWidths,
    index: u64,
    codes: &mut [C],
    reader: &mut BitReader<'_>,
) -> Option<usize> {
    for (count, place) in codes.iter_mut().enumerate() {
        let choices = widths.choices(index + count as u64);
        let code = serializer.take(choices, reader)?;
        if code >= choices {
            return None;
        }
        *place = C::new(code);
        if code == CLEAR || !serializer.has_more(reader) {
            return Some(count + 1);
        }
    }
    Some(codes.len())
}
