//! The coders for TIFF, GIF and PDF, against the plain model, weezl, and bytes that other tools wrote.

mod common;

use common::inputs::{Rng, mixed, noise, periodic, prose};
use common::model::raw::{self as model, End, Rules};
use common::raw::{as_symbols, assert_decodes_as_model, assert_encodes_as_model, dialect, spellings};
use lzwzip::raw::{Codes, Decoder, Dialect, Encoder, Status};
use lzwzip::{Error, Meaning};

const LIMIT: usize = 3 << 20;

fn encode(spelling: &str, input: &[u8]) -> Vec<u8> {
    let mut stream = Vec::new();
    Encoder::new(dialect(spelling)).encode_into(input, &mut stream).unwrap();
    stream
}

/// Valid codes with clears anywhere or nowhere, and with or without an END and junk after it.
fn arbitrary_stream(rules: Rules, rng: &mut Rng) -> Vec<u8> {
    let (clear, mut bits, epoch) = (rules.clear(), rules.bits(), 1 + rng.size(16));
    let (mut width, mut index) = (rules.symbol_bits + 1, 0);
    for _ in 0..rng.size(14) {
        let highest = (clear + 1 + index).min((1 << rules.max_bits) - 1);
        let code = match rng.below(3) {
            0 => highest.saturating_sub(rng.size(3) as u32),
            _ => rng.below(highest as usize + 1) as u32,
        };
        let code =
            if rng.below(epoch) == 0 { clear } else { Some(code).filter(|code| code & !1 != clear).unwrap_or(1) };
        bits.put(code, width);
        (width, index) =
            if code == clear { (rules.symbol_bits + 1, 0) } else { (rules.widen(width, clear + 2 + index), index + 1) };
    }
    if rng.below(3) > 0 {
        bits.put(clear + 1, width);
        (0..rng.size(3)).for_each(|_| bits.put(rng.word() as u32, 16));
    }
    bits.bytes
}

#[test]
fn the_published_examples() {
    let (plain, packed) =
        ([45, 45, 45, 45, 45, 65, 45, 45, 45, 66], [0x80, 0x0b, 0x60, 0x50, 0x22, 0x0c, 0x0c, 0x85, 0x01]);
    assert_eq!(encode("pdf", &plain), packed);
    assert_eq!(model::encode(Rules::of("pdf"), &plain), packed);
    assert_eq!(model::decode(Rules::of("pdf"), &packed, LIMIT), (plain.into(), End::Code(9)));
    assert_eq!(model::decode(Rules::of("gif:bits=1"), &[0x32], LIMIT), (vec![0], End::Code(1)));
    assert_eq!(encode("gif:bits=1", &[0]), [0x32]);
}

/// The sizes and checksums are those of what libtiff 4.5.0 and giflib 5.2.1 write for this input.
#[test]
fn the_bytes_are_those_of_libtiff_and_giflib() {
    let runs = (1..700).flat_map(|len| std::iter::repeat_n((len % 3) as u8, len));
    let input: Vec<u8> = runs.chain((0..90_000_u64).map(|index| (index * index / 977) as u8)).collect();
    for (spelling, len, checksum) in
        [("tiff", 89_916, 0x4d90_fea6), ("gif:bits=2", 18_331, 0x860d_bb8b), ("gif:bits=8", 89_923, 0x3e6c_00c5)]
    {
        let stream = encode(spelling, &as_symbols(spelling, &input));
        assert_eq!((stream.len(), crc32fast::hash(&stream)), (len, checksum), "{spelling}");
    }
}

#[test]
fn encoding_is_as_the_model_and_comes_back() {
    let (mut rng, mut decoder) = (Rng(1), Decoder::new(Dialect::TIFF));
    for spelling in spellings() {
        let mut encoder = Encoder::new(dialect(&spelling));
        for _ in 0..25 {
            let input = as_symbols(&spelling, &mixed(rng.word(), rng.size(19)));
            let stream = assert_encodes_as_model(&mut encoder, &spelling, &input, &mut rng);
            assert!(model::decode(Rules::of(&spelling), &stream, LIMIT) == (input, End::Code(stream.len() as u64)));
            assert_decodes_as_model(&mut decoder, &spelling, &stream, LIMIT, &mut rng);
        }
    }
}

#[test]
fn a_stream_may_end_on_either_side_of_each_widening_and_clear() {
    // No pair of neighbours comes twice, so each byte is one code.
    let distinct: Vec<u8> = (1..127).flat_map(|step| (0..127).map(move |index| (index * step % 127) as u8)).collect();
    for spelling in ["tiff", "pdf:early=0", "gif:bits=7", "gif:bits=8"] {
        let (mut encoder, mut decoder, mut rng) =
            (Encoder::new(dialect(spelling)), Decoder::new(Dialect::TIFF), Rng(2));
        for len in [126, 254, 382, 766, 894, 1790, 1918, 3836, 3966].into_iter().flat_map(|len| len - 2..len + 5) {
            let stream = assert_encodes_as_model(&mut encoder, spelling, &distinct[..len], &mut rng);
            assert_eq!(
                assert_decodes_as_model(&mut decoder, spelling, &stream, LIMIT, &mut rng),
                End::Code(stream.len() as u64)
            );
        }
    }
}

#[test]
fn long_runs_outgrow_the_window_and_libtiff_clears_when_the_ratio_falls() {
    let (mut rng, input) = (Rng(3), [vec![0; 9 << 20], prose(3, 40_000), vec![1; 60_000], noise(3, 20_000)].concat());
    for spelling in ["tiff", "gif:bits=8"] {
        let stream = assert_encodes_as_model(&mut Encoder::new(dialect(spelling)), spelling, &input, &mut rng);
        assert_decodes_as_model(&mut Decoder::new(Dialect::TIFF), spelling, &stream, input.len(), &mut rng);
    }
    let falling = encode("tiff", &[vec![0; 60_000], as_symbols("gif:bits=1", &noise(3, 20_000))].concat());
    let clears = Codes::new(&falling[..], Dialect::TIFF).flatten().filter(|info| info.meaning == Meaning::Clear);
    assert!(clears.map(|info| info.width).any(|width| (10..12).contains(&width)));
}

#[test]
fn any_valid_codes_and_any_damage_decode_as_in_the_model() {
    let (mut rng, mut decoder, mut ends) = (Rng(4), Decoder::new(Dialect::TIFF), Vec::new());
    for spelling in spellings().iter().cycle().take(900) {
        let mut stream = arbitrary_stream(Rules::of(spelling), &mut rng);
        if rng.below(3) == 0 && !stream.is_empty() {
            let place = rng.below(stream.len());
            stream[place] ^= 1 << rng.below(8);
        }
        let limit = rng.pick(&[LIMIT, LIMIT, 1000]);
        ends.push(std::mem::discriminant(&assert_decodes_as_model(&mut decoder, spelling, &stream, limit, &mut rng)));
    }
    assert!(
        [End::Code(0), End::BadCode(0), End::Missing, End::TooLong]
            .iter()
            .all(|end| ends.contains(&std::mem::discriminant(end)))
    );
}

#[test]
fn tiff_recognises_the_old_variant_and_pdf_does_not() {
    let (input, mut rng, mut decoder) = (prose(5, 9000), Rng(5), Decoder::new(Dialect::TIFF));
    let old = encode("tiff-old", &input);
    for stream in [&old, &encode("tiff", &input)].repeat(10) {
        assert_eq!(
            assert_decodes_as_model(&mut decoder, "tiff", stream, LIMIT, &mut rng),
            End::Code(stream.len() as u64)
        );
    }
    assert!(matches!(assert_decodes_as_model(&mut decoder, "pdf", &old, LIMIT, &mut rng), End::BadCode(_)));
}

#[test]
fn with_a_known_size_an_end_that_is_a_bit_too_narrow_is_harmless() {
    // After three data codes the width is 4, but END has 3 bits, and the padding makes it invalid.
    let (rules, mut pixels) = (Rules::of("gif:bits=2"), [0; 3]);
    let mut bits = rules.bits();
    [4, 1, 2, 3, 5, 7].into_iter().for_each(|code| bits.put(code, 3));
    let mut decoder = Decoder::new(dialect("gif:bits=2"));
    assert_eq!((decoder.decode_into(&bits.bytes, &mut pixels).unwrap(), pixels), (3, [1, 2, 3]));
    let error = decoder.decode_into(&bits.bytes, &mut [0; 4]).unwrap_err();
    assert_eq!(error.to_string(), "invalid code 13 at byte offset 1: the dictionary ends at 8");
}

#[test]
fn weezl_reads_our_streams_and_we_read_its() {
    use weezl::{BitOrder, decode, encode};
    let (mut rng, mut decoder) = (Rng(6), Decoder::new(Dialect::TIFF));
    let is_in_weezl = |spelling: &&String| *spelling != "gif:bits=1" && !spelling.contains("max=");
    for spelling in spellings().iter().filter(is_in_weezl).cycle().take(140) {
        let (rules, input) = (Rules::of(spelling), as_symbols(spelling, &mixed(rng.word(), 1 + rng.size(18))));
        let (order, bits) = (if rules.is_lsb_first { BitOrder::Lsb } else { BitOrder::Msb }, rules.symbol_bits as u8);
        let (mut their_encoder, mut their_decoder) = match rules.early {
            0 => (encode::Encoder::new(order, bits), decode::Decoder::new(order, bits)),
            _ => (
                encode::Encoder::with_tiff_size_switch(order, bits),
                decode::Decoder::with_tiff_size_switch(order, bits),
            ),
        };
        assert!(their_decoder.decode(&self::encode(spelling, &input)).unwrap() == input, "{spelling}");
        let (theirs, mut output) = (their_encoder.encode(&input).unwrap(), vec![0; input.len()]);
        assert_decodes_as_model(&mut decoder, spelling, &theirs, LIMIT, &mut rng);
        assert!(decoder.decode_into(&theirs, &mut output).unwrap() == input.len() && output == input, "{spelling}");
    }
}

#[test]
fn warm_coders_allocate_nothing() {
    for spelling in ["tiff", "gif:bits=4"] {
        let inputs = [mixed(7, 300_000), vec![0; 3 << 20], prose(7, 100)].map(|input| as_symbols(spelling, &input));
        let (mut encoder, mut decoder) = (Encoder::new(dialect(spelling)), Decoder::new(dialect(spelling)));
        let (mut stream, mut output) = (Vec::new(), vec![0; 3 << 20]);
        let mut round_trips = || {
            for input in &inputs {
                stream.clear();
                encoder.encode_into(input, &mut stream).unwrap();
                assert_eq!(decoder.decode_into(&stream, &mut output).unwrap(), input.len());
            }
        };
        let [cold, _, warm] = [(); 3].map(|()| allocation_counter::measure(&mut round_trips).count_total);
        assert!(cold > 0 && warm == 0, "{spelling}: {cold}, then {warm}");
    }
}

#[test]
fn a_decoder_takes_little_memory_however_far_its_stream_expands() {
    let inputs = [vec![0; 9 << 20], periodic(1, 3, 9 << 20), periodic(2, 100, 3 << 20), mixed(3, 3 << 20)];
    for (spelling, limit) in [("tiff", 512), ("gif:bits=8", 512), ("gif:bits=2", 512), ("tiff:max=16", 2048)] {
        for input in &inputs {
            let stream = encode(spelling, &as_symbols(spelling, input));
            let mut output = vec![0; input.len()];
            let memory = allocation_counter::measure(|| {
                assert_eq!(Decoder::new(dialect(spelling)).decode_into(&stream, &mut output).unwrap(), input.len());
            });
            assert!(memory.bytes_max < limit << 10, "{spelling}: {} bytes", memory.bytes_max);
        }
    }
}

#[test]
fn has_ended_tells_an_end_from_more_data_and_from_a_cut() {
    for spelling in spellings() {
        for input in [as_symbols(&spelling, &prose(1, 30_000)), vec![0; 30_000]] {
            let stream = encode(&spelling, &input);
            let mut decoder = Decoder::new(dialect(&spelling));
            let mut has_ended = |stream: &[u8], len: usize| {
                let _ = decoder.decode_into(stream, &mut vec![0; len]);
                decoder.has_ended()
            };
            assert!(has_ended(&stream, input.len()));
            assert!(has_ended(&[&stream[..], b"junk"].concat(), input.len() + 1));
            assert!(!has_ended(&stream, input.len() - 1));
            assert!(!has_ended(&stream[..stream.len() - 1], input.len()));
        }
    }
}

#[test]
fn a_byte_outside_the_alphabet_is_an_error_with_its_offset() {
    let (mut encoder, mut stream, input) =
        (Encoder::new(dialect("gif:bits=2")), vec![9], [vec![3; 70_000], vec![4]].concat());
    assert!(matches!(encoder.encode_into(&input, &mut stream), Err(Error::BadSymbol { offset: 70_000, value: 4, .. })));
    assert_eq!(stream, [9]);
    let progress = encoder.encode(&input, &mut [0; 9000]).unwrap();
    assert_eq!(progress.status, Status::OutputFull);
    let error = encoder.encode(&input[progress.consumed..], &mut [0; 9000]).unwrap_err();
    assert_eq!(error.to_string(), "the byte 4 at offset 70000 does not fit in the 2 bits of a symbol");
    assert_eq!(encoder.finish(&mut [0; 9000]).status, Status::Done);
    assert!(matches!(encoder.encode(&[0], &mut [0; 9]), Err(Error::InvalidOptions { .. })));
}

#[test]
fn dialects_parse_from_what_they_print() {
    assert!(spellings().iter().map(|spelling| dialect(spelling)).all(|each| dialect(&each.to_string()) == each));
    assert_eq!([dialect("gif"), dialect("pdf:early=1")], [Dialect::gif(8).unwrap(), Dialect::pdf(true)]);
    for text in ["", "TIFF", "tiff:early=0", "pdf:early=2", "gif:bits=0", "gif:bits=12", "gif:bits=", "gif:8"] {
        assert!(text.parse::<Dialect>().is_err(), "{text}");
    }
    assert_eq!([dialect("tiff:max=12"), dialect("pdf:max=13,early=1")], [Dialect::TIFF, dialect("pdf:max=13")]);
    for text in ["tiff:max=8", "tiff:max=17", "tiff:", "gif:max=13", "tiff-old:max=13", "pdf:max=13,"] {
        assert!(text.parse::<Dialect>().is_err(), "{text}");
    }
}

#[test]
fn a_run_can_fill_a_dictionary_of_16_bits_and_other_codes_can_follow() {
    let rules = Rules::of("tiff:max=16");
    let mut bits = rules.bits();
    let mut width = 9;
    for (index, code) in (0..).zip([7].into_iter().chain(258..=65_535).chain([65_535, 8, 65_534, 257])) {
        bits.put(code, width);
        width = rules.widen(width, 258 + index);
    }
    let mut reader = lzwzip::raw::Reader::new(&bits.bytes[..], dialect("tiff:max=16"));
    let len = std::io::copy(&mut reader, &mut std::io::sink()).unwrap();
    assert_eq!(len, 65_279 * 65_280 / 2 + 65_279 + 1 + 65_278);
}
