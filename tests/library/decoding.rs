//! The decompressor's fast paths against the plain model, on sound and damaged streams.

use std::io;
use std::sync::mpsc;

use lzwzip::{
    ClearPolicy, Codes, DecodeOptions, Decoder, Error, Format, Meaning, Options, Warning, compress, decompress,
};

use super::support::{POLICIES, STREAMS, compress_in_pieces, decompress_in_pieces, verbose_line};
use crate::common::inputs::{Rng, mixed, noise, prose};
use crate::common::model::stream::{self as model, Bits, End};

const LIMIT: usize = 40 << 20;

#[track_caller]
fn assert_as_model(stream: &[u8], rng: &mut Rng) -> End {
    let (expected, end) = model::decompress(stream, LIMIT);
    let (output, error) = decompress_in_pieces(stream, &DecodeOptions::new().threads(rng.pick(&[1, 2, 4])), rng);
    let ours = match error {
        None => End::Clean,
        Some(Error::BadCode { offset, .. }) => End::BadCode(offset),
        Some(Error::Truncated { offset, .. }) if offset == stream.len() as u64 => End::Truncated,
        Some(error) => panic!("{error}"),
    };
    assert_eq!((ours, output.len()), (end, expected.len()));
    assert!(output == expected);
    end
}

fn classic(max_bits: u32, codes: &[u32]) -> Vec<u8> {
    let mut bits = Bits::new(Format::Classic);
    bits.put(max_bits - 9, 3);
    codes.iter().for_each(|&code| bits.put(code, 9));
    bits.bytes
}

/// Any valid codes, with random bits in the padding of a .Z stream.
fn arbitrary_stream(format: Format, has_clear: bool, rng: &mut Rng) -> Vec<u8> {
    let (max_bits, mut bits) = (10 + rng.below(7) as u32, Bits::new(format));
    match format {
        Format::Unix => bits.put(0x9d1f | max_bits << 16 | u32::from(has_clear) << 23, 24),
        _ => bits.put(max_bits - 9, 3),
    }
    let (first, epoch) = (256 + usize::from(has_clear), 1 + rng.size(19));
    let (mut size, mut width, mut in_section) = (first, 9, 0);
    for _ in 0..1 + rng.size(18) {
        let choices = size.min(1 << max_bits);
        let code = match rng.below(3) {
            _ if has_clear && rng.below(epoch) == 0 => 256,
            0 => choices - 1 - rng.size(8),
            _ => rng.below(choices),
        };
        let code = if has_clear && code == 256 && epoch > 1000 && rng.below(50) > 0 { 0 } else { code };
        bits.put(code as u32, width);
        in_section += 1;
        let is_clear = has_clear && code == 256;
        if is_clear || (size == 1 << width && width < max_bits) {
            let padding = if format == Format::Unix { (8 - in_section % 8) % 8 } else { 0 };
            (0..padding).for_each(|_| bits.put(rng.word() as u32, width));
            (width, in_section) = (if is_clear { 9 } else { width + 1 }, 0);
        }
        size = if is_clear { first } else { size + 1 };
    }
    bits.bytes
}

#[test]
fn what_the_compressor_writes_comes_back() {
    let mut rng = Rng(1);
    for (bits, policy) in (9..=16).flat_map(|bits| POLICIES.map(|policy| (bits, policy))) {
        let input = mixed(rng.word(), rng.below(1 << 20));
        let packed = compress(&input, &Options::new().format(rng.pick(&STREAMS)).max_bits(bits).clear(policy)).unwrap();
        assert_eq!(assert_as_model(&packed, &mut rng), End::Clean);
        assert!(decompress(&packed, &DecodeOptions::new()).unwrap() == input);
    }
}

#[test]
fn any_parse_with_clears_anywhere_and_any_padding() {
    let mut rng = Rng(2);
    for _ in 0..100 {
        for (format, has_clear) in [(Format::Classic, true), (Format::Unix, true), (Format::Unix, false)] {
            assert_eq!(assert_as_model(&arbitrary_stream(format, has_clear, &mut rng), &mut rng), End::Clean);
        }
    }
}

#[test]
fn runs_that_overflow_a_batch() {
    let mut rng = Rng(3);
    let input = [vec![7; 9 << 20], prose(3, 5000), vec![0; 3 << 20]].concat();
    for (bits, policy) in [(9, ClearPolicy::Never), (11, ClearPolicy::Full), (16, ClearPolicy::Never)] {
        let packed = compress(&input, &Options::new().max_bits(bits).clear(policy)).unwrap();
        assert_eq!(assert_as_model(&packed, &mut rng), End::Clean);
    }
}

#[test]
fn epochs_too_long_for_a_batch_among_short_ones() {
    let mut rng = Rng(13);
    let round = |seed| [prose(seed, 2_500_000), noise(seed, 3_000_000), vec![7; 2_500_000]].concat();
    let input = [round(1), prose(2, 2_500_000)].concat();
    for (format, bits) in [(Format::Classic, 12), (Format::Unix, 16)] {
        let options = Options::new().format(format).max_bits(bits).clear(ClearPolicy::Recent(30));
        let packed = compress(&input, &options).unwrap();
        let clears = lzwzip::inspect(packed.as_slice(), &DecodeOptions::new()).unwrap().clears;
        assert!((1..5).contains(&clears), "the input no longer tests this: {clears}");
        assert_eq!(assert_as_model(&packed, &mut rng), End::Clean);
    }
}

#[test]
fn damage_gives_the_same_bytes_and_the_same_fault() {
    let (mut rng, mut ends) = (Rng(4), Vec::new());
    for _ in 0..400 {
        let options = Options::new().format(rng.pick(&STREAMS)).max_bits(10 + rng.below(7) as u32);
        let mut packed = compress(&mixed(rng.word(), 100 + rng.size(19)), &options.clear(rng.pick(&POLICIES))).unwrap();
        let place = 3 + rng.below(packed.len() - 3);
        match rng.below(3) {
            0 => packed.truncate(place),
            1 => packed[place] = 0xff,
            _ => packed[place] ^= 1 << rng.below(8),
        }
        ends.push(assert_as_model(&packed, &mut rng));
    }
    assert!(ends.contains(&End::Truncated) && ends.iter().any(|end| matches!(end, End::BadCode(_))));
}

#[test]
fn the_decoder_reports_the_events_of_the_encoder() {
    let mut rng = Rng(5);
    for policy in POLICIES {
        for format in STREAMS {
            let options = Options::new().format(format).max_bits(10 + rng.below(7) as u32).clear(policy);
            let (packed, expected) = compress_in_pieces(&mixed(rng.word(), 600_000), &options, &mut rng);
            let mut decoder = Decoder::new(packed.as_slice(), &DecodeOptions::new().threads(rng.pick(&[1, 3])));
            let (sender, events) = mpsc::channel();
            decoder.on_event(move |event| sender.send(event).unwrap());
            io::copy(&mut decoder, &mut io::sink()).unwrap();
            assert!(!expected.is_empty());
            assert_eq!(events.try_iter().filter_map(verbose_line).collect::<Vec<_>>(), expected, "{options:?}");
        }
    }
}

#[test]
fn inspecting_a_stream_expands_nothing() {
    // Every code is a KwKwK case, so the phrases have 1, 2, 3 and so on bytes. The longest then comes again and again.
    let mut bits = Bits::new(Format::Classic);
    bits.put(16 - 9, 3);
    let growing = std::iter::once(0).chain(257..=u32::from(u16::MAX));
    for (code, choices) in growing.zip(257_u32..) {
        bits.put(code, choices.next_power_of_two().ilog2());
    }
    let longest = (1 << 16) - 256;
    let repeats = 1_000_000;
    for _ in 0..repeats {
        bits.put(u16::MAX.into(), 16);
    }
    let mut plain_bytes = 0;
    let memory = allocation_counter::measure(|| {
        plain_bytes = lzwzip::inspect(bits.bytes.as_slice(), &DecodeOptions::new()).unwrap().plain_bytes;
    });
    assert_eq!(plain_bytes, longest * (longest + 1) / 2 + repeats * longest);
    assert!(memory.bytes_max < 512 << 10, "{} bytes", memory.bytes_max);
}

#[test]
fn clear_may_come_first_twice_or_last() {
    assert_eq!(decompress(&classic(12, &[256, 65, 256, 256, 66, 257, 256]), &DecodeOptions::new()).unwrap(), b"ABBB");
}

#[test]
fn each_fault_has_its_own_words_and_offset() {
    let message = |stream: &[u8]| decompress(stream, &DecodeOptions::new()).unwrap_err().to_string();
    assert_eq!(message(&classic(16, &[65, 66, 259])), "invalid code 259 at byte offset 2: the dictionary ends at 258");
    assert!(
        message(&classic(16, &[65, 256, 257]))
            .starts_with("invalid code 257 at byte offset 2: the dictionary is empty")
    );
    assert_eq!(message(&[0xe0]), "the stream is truncated at byte offset 1");
    assert_eq!(message(&[0xe4, 0x11]), "the stream is truncated at byte offset 2");
    assert_eq!(message(&[0x1f, 0x9d]), "the stream is truncated at byte offset 2");
    assert!(message(&[0x1f, 0x9d, 0x91]).contains("17 bits"));
}

#[test]
fn a_listing_ends_with_the_first_bad_code_and_why() {
    let stream = classic(16, &[65, 256, 300, 66]);
    let mut codes = Codes::new(stream.as_slice(), &DecodeOptions::new()).unwrap();
    let meanings: Vec<_> = codes.by_ref().take(3).map(|info| info.unwrap().meaning).collect();
    assert_eq!(meanings, [Meaning::Phrase(b"A".into()), Meaning::Clear, Meaning::Invalid]);
    assert!(matches!(codes.next(), Some(Err(Error::BadCode { code: 300, .. }))));
    assert!(codes.next().is_none());
}

#[test]
fn other_formats_are_named() {
    let starts: [(&[u8], &str); 7] = [
        (b"\x1f\x8b\x08", "gzip"),
        (b"\x28\xb5\x2f\xfd", "zstd"),
        (b"\xfd7zXZ\0", "xz"),
        (b"BZh9", "bzip2"),
        (b"PK\x03\x04", "zip"),
        (b"\x1f\x1e\0", "pack"),
        (b"\x1f\xa0\0", "SCO LZH"),
    ];
    for (start, name) in starts {
        assert!(
            matches!(decompress(start, &DecodeOptions::new()), Err(Error::WrongFormat { found, .. }) if found == name)
        );
    }
    let only_frames = DecodeOptions::new().format(Format::Frame);
    assert!(matches!(decompress(&[0x1f, 0x9d, 0x90], &only_frames), Err(Error::WrongFormat { found: ".Z", .. })));
}

fn with_warnings(stream: &[u8], options: &DecodeOptions) -> (Vec<u8>, Vec<Warning>) {
    let (mut decoder, mut output) = (Decoder::new(stream, options), Vec::new());
    io::copy(&mut decoder, &mut output).unwrap();
    (output, decoder.warnings().to_vec())
}

#[test]
fn reserved_flags_are_a_warning_and_trailing_zeros_are_data() {
    let stream = [0x1f, 0x9d, 0xb0, 0x41, 0x00, 0x00];
    assert_eq!(with_warnings(&stream, &DecodeOptions::new()), (b"A\0".into(), vec![Warning::ReservedFlags]));
}

#[test]
fn nine_bit_files_that_never_widen_are_read_only_on_request() {
    let (text, mut bits) = (prose(5, 600), Bits::new(Format::Unix));
    bits.put(0x89_9d1f, 24);
    text.iter().for_each(|&byte| bits.put(byte.into(), 9));
    assert!(matches!(decompress(&bits.bytes, &DecodeOptions::new()), Err(Error::NarrowNineBit)));
    let accepting = DecodeOptions::new().narrow_nine_bit(true);
    assert_eq!(with_warnings(&bits.bytes, &accepting), (text.clone(), vec![Warning::NarrowNineBit]));
    let widening = compress(&text, &Options::new().format(Format::Unix).max_bits(9)).unwrap();
    assert_eq!(with_warnings(&widening, &accepting), (text, vec![]));
}

#[test]
fn a_failure_soon_after_a_second_header_blames_the_join() {
    let pack = |len| compress(&prose(7, len), &Options::new().format(Format::Unix)).unwrap();
    for first in [0, 10, 300, 5000, 70_000, 150_000].map(pack) {
        let error = decompress(&[&first[..], &pack(9000)].concat(), &DecodeOptions::new()).unwrap_err();
        let blame = format!("a second .Z header at byte offset {} suggests", first.len());
        assert!(error.to_string().contains(&blame), "{error:?}");
    }
}
