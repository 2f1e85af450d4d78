//! Independent segments and the search: smaller output that a plain decoder still reads.

use lzwzip::{Codes, DecodeOptions, Effort, Format, Meaning, Options, compress};

use super::support::{POLICIES, STREAMS, compress_in_pieces};
use crate::common::inputs::{Rng, mixed, noise, prose, records};
use crate::common::model::stream::{self as model, End};

/// Checks the stream with the model, and that threads and splits change nothing.
#[track_caller]
fn checked(input: &[u8], options: &Options, rng: &mut Rng) -> Vec<u8> {
    let packed = compress(input, options).unwrap();
    let (output, end) = model::decompress(&packed, input.len());
    assert!(end == End::Clean && output == input, "{} bytes with {options:?}", input.len());
    let threaded = options.clone().threads(rng.pick(&[2, 3]));
    assert!(compress_in_pieces(input, &threaded, rng).0 == packed, "{} bytes with {options:?}", input.len());
    if packed.starts_with(&[0x1f, 0x9d]) {
        assert_every_decoder_copes(&packed);
    }
    packed
}

/// Some .Z decoders fail on a CLEAR among the first 9-bit codes, after another CLEAR, or last.
#[track_caller]
fn assert_every_decoder_copes(packed: &[u8]) {
    let (mut has_widened, mut was_clear) = (false, false);
    for info in Codes::new(packed, &DecodeOptions::new()).unwrap().map(Result::unwrap) {
        has_widened |= info.width > 9;
        let is_clear = info.meaning == Meaning::Clear;
        assert!(!is_clear || (has_widened && !was_clear), "CLEAR at bit {}", info.bit_offset);
        was_clear = is_clear;
    }
    assert!(!was_clear);
}

#[test]
fn independent_segments_with_every_policy() {
    let mut rng = Rng(1);
    for policy in POLICIES[..7].iter().copied().map(Some).chain([None, None, None]) {
        let options = Options::new().format(rng.pick(&STREAMS)).max_bits(9 + rng.below(8) as u32);
        let options = policy.into_iter().fold(options.effort(Effort::Independent), Options::clear);
        checked(&mixed(rng.word(), (1 << 20) + rng.below(2 << 20)), &options, &mut rng);
    }
}

#[test]
fn a_segment_may_be_a_run_or_a_single_byte() {
    for (format, len) in STREAMS.into_iter().flat_map(|format| [0, 1, 1 << 20, (1 << 20) + 1].map(|len| (format, len)))
    {
        checked(&vec![0; len], &Options::new().format(format).effort(Effort::Independent), &mut Rng(2));
    }
}

#[test]
fn the_search_is_no_larger_than_the_default_within_its_window() {
    let mut rng = Rng(3);
    for (format, bits) in STREAMS.into_iter().flat_map(|format| (9..=16).map(move |bits| (format, bits))) {
        let options = Options::new().format(format).max_bits(bits);
        for input in [mixed(rng.word(), rng.below(400_000)), mixed(rng.word(), rng.size(12)), noise(3, 5000)] {
            let best = checked(&input, &options.clone().effort(Effort::Best), &mut rng);
            assert!(best.len() <= compress(&input, &options).unwrap().len(), "{options:?}");
        }
    }
}

#[test]
fn the_search_joins_its_windows() {
    const WINDOW: usize = 4 << 20;
    let (mut rng, len) = (Rng(4), WINDOW + 150_000);
    let changing = [records(4, WINDOW), noise(4, 1)].concat();
    for (format, bits, input) in
        [(Format::Classic, 12, prose(4, len)), (Format::Unix, 16, changing), (Format::Unix, 10, vec![0; 2 * len])]
    {
        let options = Options::new().format(format).max_bits(bits).effort(Effort::Best);
        let joined = checked(&input, &options, &mut rng);
        // The data is alike on both sides of a window's end, so a new dictionary there costs more than headers do.
        if input.len() > WINDOW + 1 {
            let apart: usize = input.chunks(WINDOW).map(|window| compress(window, &options).unwrap().len()).sum();
            assert!(joined.len() + 100 < apart, "{} joined and {apart} apart with {options:?}", joined.len());
        }
    }
}

#[test]
fn both_clear_when_the_data_changes() {
    let input = [prose(5, 300_000), records(5, 300_000), prose(6, 300_000)].concat();
    let size = |effort| compress(&input, &Options::new().max_bits(14).effort(effort)).unwrap().len();
    let [default, independent, best] = [Effort::Default, Effort::Independent, Effort::Best].map(size);
    assert!(best < independent && independent < default * 3 / 4, "{default} {independent} {best}");
}
