//! Bytes and figures that other tools published or wrote.

use lzwzip::{ClearPolicy, Codes, DecodeOptions, Format, Meaning, Options, compress, decompress};

use super::support::compress_in_pieces;
use crate::common::inputs::{Rng, noise, prose};
use crate::common::model::stream as model;

fn lines(input: &[u8], options: &Options) -> Vec<model::Line> {
    compress_in_pieces(input, options, &mut Rng(1)).1
}

#[test]
fn the_worked_examples() {
    let examples: [(&[u8], Format, &[u8]); 4] = [
        (b"ABABC\n", Format::Classic, &[0xe4, 0x12, 0x14, 0x04, 0x86, 0x0a]),
        (b"", Format::Classic, &[]),
        (b"ABABC\n", Format::Unix, &[0x1f, 0x9d, 0x90, 0x41, 0x84, 0x04, 0x1c, 0xa2, 0x00]),
        (b"", Format::Unix, &[0x1f, 0x9d, 0x90]),
    ];
    for (plain, format, packed) in examples {
        assert_eq!(compress(plain, &Options::new().format(format)).unwrap(), packed);
        assert_eq!(decompress(packed, &DecodeOptions::new()).unwrap(), plain);
        assert_eq!(model::compress(plain, format, 16, ClearPolicy::Never).0, packed);
    }
}

#[test]
fn codes_widen_at_the_published_offsets() {
    let lines = lines(&prose(1, 1 << 20), &Options::new().clear(ClearPolicy::Never));
    let offsets: Vec<u64> = lines.iter().map(|line| line.2).collect();
    assert_eq!(offsets, [2307, 7427, 18_691, 43_267, 96_515, 211_203, 456_963]);
}

#[test]
fn random_input_clears_at_the_published_offsets() {
    let lines = lines(&noise(1, 900), &Options::new());
    let offsets: Vec<u64> = lines.iter().filter(|line| line.0 == "CL").map(|line| line.2).collect();
    assert_eq!(offsets, [2307, 4621, 6935]);
}

#[test]
fn a_run_after_a_clear_widens_at_the_published_distances() {
    let input: Vec<u8> = (0..=255).chain(std::iter::repeat_n(0, 300_000)).collect();
    let places: Vec<_> = lines(&input, &Options::new()).iter().map(|line| (line.0, line.1)).collect();
    assert_eq!(places, [("UP", 257), ("CL", 257), ("UP", 257 + 32_896), ("UP", 257 + 32_896 + 262_400)]);
}

#[test]
fn the_codes_of_ababc_are_listed_with_their_entries() {
    let packed = compress(b"ABABC", &Options::new()).unwrap();
    let codes = Codes::new(packed.as_slice(), &DecodeOptions::new()).unwrap().map(Result::unwrap);
    let listing: Vec<_> = codes.map(|info| (info.bit_offset, info.code, info.meaning, info.added)).collect();
    let (phrase, entry) = (|text: &str| Meaning::Phrase(text.into()), |code, text: &str| Some((code, text.into())));
    let expected = [
        (3, 65, phrase("A"), None),
        (12, 66, phrase("B"), entry(257, "AB")),
        (21, 257, phrase("AB"), entry(258, "BA")),
        (30, 67, phrase("C"), entry(259, "ABC")),
    ];
    assert_eq!(listing, expected);
}
