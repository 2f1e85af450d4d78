//! Canonical Huffman codes, for alphabets of any size.

use crate::bits::{BitReader, BitWriter};

const MAX_LEN: u32 = 20;
/// The lengths 0 to [`MAX_LEN`] are the alphabet in which a table is written.
const LENS: usize = MAX_LEN as usize + 1;
const LEN_BITS: u32 = 5;
/// The bits that the decoder looks up at once.
const LOOKUP_BITS: u32 = 10;

#[derive(Debug, Default)]
pub(crate) struct Encoder {
    /// The length of each symbol's code, or 0 if it does not occur.
    lens: Vec<u8>,
    codes: Vec<u32>,
}

impl Encoder {
    /// The best code for symbols that occur `counts` times. At least one does.
    pub(crate) fn new(counts: &[u32]) -> Self {
        let lens = lengths(counts);
        let mut next = LengthCounts::of(&lens).first_codes;
        let codes = lens.iter().map(|&len| {
            next[usize::from(len)] += 1;
            next[usize::from(len)] - 1
        });
        Self { codes: codes.collect(), lens }
    }

    pub(crate) fn symbols(&self) -> usize {
        self.lens.len()
    }

    /// The bits of the table and of symbols that occur `counts` times.
    pub(crate) fn cost(&self, counts: &[u32]) -> u64 {
        let len_counts = LengthCounts::of(&self.lens).counts;
        let bits = |lens: &[u8], counts: &[u32]| -> u64 {
            lens.iter().zip(counts).map(|(&len, &count)| u64::from(len) * u64::from(count)).sum()
        };
        LENS as u64 * u64::from(LEN_BITS) + bits(&lengths(&len_counts), &len_counts) + bits(&self.lens, counts)
    }

    /// Writes the length of each symbol, in a Huffman code of its own.
    pub(crate) fn write_table(&self, writer: &mut BitWriter) {
        let len_code = Self::new(&LengthCounts::of(&self.lens).counts);
        len_code.lens.iter().for_each(|&len| writer.put(len.into(), LEN_BITS));
        self.lens.iter().for_each(|&len| len_code.put(len.into(), writer));
    }

    #[inline]
    pub(crate) fn put(&self, symbol: usize, writer: &mut BitWriter) {
        writer.put(self.codes[symbol], self.lens[symbol].into());
    }
}

/// Returns code lengths of at most [`MAX_LEN`]. It raises the lowest counts until the tree is low enough.
/// That costs next to nothing, since only the rarest symbols are affected.
fn lengths(counts: &[u32]) -> Vec<u8> {
    let mut leaves: Vec<(u32, u32)> = counts.iter().copied().zip(0..).filter(|&(count, _)| count > 0).collect();
    leaves.sort_unstable();
    let mut floor = 1;
    loop {
        let depths = depths(leaves.iter().map(|&(count, _)| count.max(floor).into()).collect());
        if depths[0] <= MAX_LEN as u8 {
            let mut lens = vec![0; counts.len()];
            leaves.iter().zip(depths).for_each(|(&(_, symbol), depth)| lens[symbol as usize] = depth.max(1));
            return lens;
        }
        floor *= 2;
    }
}

/// The depth of each leaf in a Huffman tree; the first is the deepest. `weights` rise, and so do
/// the sums appended to them, so the two lightest nodes are at the front of one list or the other.
fn depths(mut weights: Vec<u64>) -> Vec<u8> {
    let leaves = weights.len();
    let mut parents = vec![0; 2 * leaves - 1];
    let (mut leaf, mut inner) = (0, leaves);
    for node in leaves..parents.len() {
        let mut sum = 0;
        for _ in 0..2 {
            let lightest = if leaf < leaves && (inner == node || weights[leaf] <= weights[inner]) {
                &mut leaf
            } else {
                &mut inner
            };
            sum += weights[*lightest];
            parents[*lightest] = node;
            *lightest += 1;
        }
        weights.push(sum);
    }
    let mut depths = vec![0_u8; parents.len()];
    for node in (0..parents.len() - 1).rev() {
        depths[node] = depths[parents[node]] + 1;
    }
    depths.truncate(leaves);
    depths
}

/// For each length, how many codes there are and the first of them.
#[derive(Debug, Default)]
struct LengthCounts {
    counts: [u32; LENS],
    first_codes: [u32; LENS],
}

impl LengthCounts {
    /// Counts `lens`, none of which is above [`MAX_LEN`].
    fn of(lens: &[u8]) -> Self {
        let mut lengths = Self::default();
        lens.iter().for_each(|&len| lengths.counts[usize::from(len)] += 1);
        for len in 2..LENS {
            lengths.first_codes[len] = lengths.end(len - 1).saturating_mul(2);
        }
        lengths
    }

    /// One more than the last code of this length.
    #[inline]
    fn end(&self, len: usize) -> u32 {
        self.first_codes[len].saturating_add(self.counts[len])
    }
}

#[derive(Debug, Default)]
pub(crate) struct Decoder {
    lengths: LengthCounts,
    /// The symbols, in the order of their codes.
    symbols: Vec<u32>,
    /// Where the symbols of each length start.
    starts: [u32; LENS],
    /// For each value of the first [`LOOKUP_BITS`] bits, the least length of a code that begins so.
    least_lens: Vec<u8>,
}

impl Decoder {
    /// Reads the table of an alphabet of `symbols`.
    pub(crate) fn read(symbols: usize, reader: &mut BitReader<'_>) -> Option<Self> {
        let len_code = Self::new(&[(); LENS].map(|()| reader.take(LEN_BITS) as u8))?;
        Self::new(&(0..symbols).map(|_| Some(len_code.take(reader)? as u8)).collect::<Option<Vec<_>>>()?)
    }

    /// Returns `None` if there are more codes than their lengths allow.
    fn new(lens: &[u8]) -> Option<Self> {
        let lengths = lens.iter().all(|&len| usize::from(len) < LENS).then(|| LengthCounts::of(lens))?;
        if lengths.end(LENS - 1) > 1 << MAX_LEN {
            return None;
        }
        let mut symbols: Vec<u32> = (0..lens.len() as u32).filter(|&symbol| lens[symbol as usize] > 0).collect();
        symbols.sort_by_key(|&symbol| lens[symbol as usize]);
        let (mut starts, mut least_lens) = ([0; LENS], Vec::new());
        for len in 1..LENS {
            starts[len] = if len == 1 { 0 } else { starts[len - 1] + lengths.counts[len - 1] };
            least_lens.resize((u64::from(lengths.end(len)) << LOOKUP_BITS).div_ceil(1 << len) as usize, len as u8);
        }
        Some(Self { lengths, symbols, starts, least_lens })
    }

    /// Reads a symbol. Returns `None` for bits that are no code, or that lie past the end.
    #[inline]
    pub(crate) fn take(&self, reader: &mut BitReader<'_>) -> Option<u32> {
        let bits = reader.peek(MAX_LEN);
        let least = *self.least_lens.get((bits >> (MAX_LEN - LOOKUP_BITS)) as usize)?;
        let code = |len: usize| bits >> (MAX_LEN - len as u32);
        let len = (usize::from(least)..LENS).find(|&len| code(len) < self.lengths.end(len))?;
        reader.skip(len as u32);
        (!reader.overran())
            .then(|| self.symbols[(self.starts[len] + code(len) - self.lengths.first_codes[len]) as usize])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn codes_are_canonical() {
        let encoder = Encoder::new(&[1, 0, 4, 2, 1]);
        assert_eq!(encoder.lens, [3, 0, 1, 2, 3]);
        assert_eq!([0, 2, 3, 4].map(|symbol| encoder.codes[symbol]), [0b110, 0b0, 0b10, 0b111]);
    }

    #[test]
    fn the_most_skewed_counts_stay_within_the_longest_code() {
        let fibonacci: Vec<u32> =
            std::iter::successors(Some((1, 1)), |&(a, b)| Some((b, a + b))).take(40).map(|pair| pair.0).collect();
        let (encoder, mut writer, mut bytes) = (Encoder::new(&fibonacci), BitWriter::default(), Vec::new());
        assert!(encoder.lens.iter().all(|&len| u32::from(len) <= MAX_LEN));
        encoder.write_table(&mut writer);
        assert_eq!(writer.position(), encoder.cost(&[]));
        (0..40).for_each(|symbol| encoder.put(symbol, &mut writer));
        writer.finish_into(&mut bytes);
        let mut reader = BitReader::new(&bytes);
        let decoder = Decoder::read(40, &mut reader).unwrap();
        assert!((0..40).all(|symbol| decoder.take(&mut reader) == Some(symbol)));
    }

    #[test]
    fn too_many_short_codes_are_refused() {
        assert!(Decoder::new(&[1, 1, 2]).is_none());
        assert!(Decoder::new(&[1; 70_000]).is_none());
        assert!(Decoder::new(&[1, 21]).is_none());
    }
}
