//! Frames of several blocks, and files of several frames.

use std::io::Write;

use lzwzip::{DecodeOptions, Decoder, Effort, Encoder, Error, Format, Options, Warning};

use crate::common::frames::{
    BLOCK, METHODS, assert_both_decode, block_of, frame, kind_of, method, pack, read_until_error, unpack,
};
use crate::common::inputs::{Rng, mixed, noise, periodic, prose};

/// Three blocks that differ and are quick to compress.
fn three_blocks() -> Vec<u8> {
    [periodic(1, 7, BLOCK - 20_000), mixed(1, 40_000), periodic(2, 3, BLOCK - 30_000), prose(1, 20_000)].concat()
}

fn pack_in_pieces(mut input: &[u8], options: &Options, rng: &mut Rng) -> Vec<u8> {
    let mut encoder = Encoder::new(Vec::new(), options).unwrap();
    while !input.is_empty() {
        encoder.write_all(input.split_off(..rng.size(21).min(input.len())).unwrap()).unwrap();
        if rng.below(4) == 0 {
            encoder.flush().unwrap();
        }
    }
    encoder.finish().unwrap()
}

#[test]
fn neither_threads_nor_writes_change_the_bytes() {
    let (input, mut rng) = (three_blocks(), Rng(1));
    for options in METHODS.map(method).into_iter().chain([frame().effort(Effort::Best)]) {
        let options = options.max_bits(12);
        let packed = pack(&input, &options);
        assert_both_decode(&packed, &input, &format!("{options:?}"));
        for threads in [1, 2, 5] {
            let options = options.clone().threads(threads);
            assert!(pack_in_pieces(&input, &options, &mut rng) == packed, "{options:?}");
            let unpacked = lzwzip::decompress(&packed, &DecodeOptions::new().threads(threads));
            assert!(unpacked.unwrap() == input, "decoding {options:?}");
        }
    }
}

#[test]
fn inspect_gives_the_sizes() {
    for (len, blocks) in [(0, 0), (1, 1), (BLOCK - 1, 1), (BLOCK, 1), (BLOCK + 1, 2), (3 * BLOCK, 3)] {
        let input = periodic(2, 5, len);
        let packed = pack(&input, &method("lzmw").max_bits(13));
        let stats = lzwzip::inspect(packed.as_slice(), &DecodeOptions::new()).unwrap();
        assert_eq!((stats.format, stats.method, stats.max_bits), (Format::Frame, Some("lzmw"), Some(13)));
        assert_eq!((stats.plain_bytes, stats.packed_bytes, stats.blocks), (len as u64, packed.len() as u64, blocks));
        assert_both_decode(&packed, &input, &format!("{len} bytes"));
    }
}

#[test]
fn frames_join() {
    let (mut packed, mut content) = (Vec::new(), Vec::new());
    for (bits, name) in (9..).zip(METHODS) {
        let input = mixed(bits.into(), 5000);
        packed.extend([pack(&input, &method(name).max_bits(bits)), pack(b"", &frame())].concat());
        content.extend(input);
    }
    assert_both_decode(&packed, &content, "joined");
    assert!(lzwzip::decompress(&packed, &DecodeOptions::new().threads(3)).unwrap() == content);
    let stats = lzwzip::inspect(packed.as_slice(), &DecodeOptions::new()).unwrap();
    assert_eq!((stats.plain_bytes, stats.packed_bytes, stats.blocks), (45_000, packed.len() as u64, 9));
}

#[test]
fn noise_is_stored() {
    for options in METHODS.map(method).into_iter().chain([frame().effort(Effort::Best)]) {
        for len in [1, 2, 100, 30_000] {
            let input = noise(3, len);
            let packed = pack(&input, &options);
            assert_eq!((packed.len(), packed[12]), (len + 42, 0), "{options:?}");
            assert!(packed[25..25 + len] == input, "{options:?}");
        }
    }
}

#[test]
fn a_frame_costs_25_bytes_and_a_stored_block_17() {
    for len in [0, BLOCK, BLOCK + 1, 4 * BLOCK + 1] {
        let input = noise(4, len);
        let packed = pack(&input, &frame());
        assert_eq!(packed.len(), len + 25 + 17 * len.div_ceil(BLOCK));
        assert_both_decode(&packed, &input, &format!("{len} bytes of noise"));
    }
}

#[test]
fn max_output_is_never_passed() {
    let input = three_blocks();
    let packed = pack(&input, &frame());
    for threads in [1, 3] {
        let capped = |limit: usize| DecodeOptions::new().threads(threads).max_output(limit as u64);
        assert!(lzwzip::decompress(&packed, &capped(input.len())).unwrap() == input);
        for limit in [0, 1, BLOCK - 1, BLOCK, BLOCK + 1, input.len() - 1] {
            let (delivered, error) = read_until_error(&packed, &capped(limit));
            assert!(
                matches!(error, Error::OutputLimit { limit: named, .. } if named == limit as u64),
                "{limit}: {error}"
            );
            assert!(delivered == input[..limit], "{} bytes of {limit}", delivered.len());
        }
    }
}

#[test]
fn zeros_after_the_last_frame_are_padding_and_nothing_may_follow_them() {
    let (text, options) = (prose(5, 3000), DecodeOptions::new());
    let packed = pack(&text, &frame());
    for len in [1, 3, 10_240, 200_000] {
        let padded = [packed.clone(), vec![0; len]].concat();
        assert_both_decode(&padded, &text, "padded");
        let mut decoder = Decoder::new(&padded[..], &options);
        std::io::copy(&mut decoder, &mut std::io::sink()).unwrap();
        assert_eq!(decoder.warnings(), [Warning::TrailingZeros]);
        for more in [&[1][..], &packed] {
            let (delivered, error) = read_until_error(&[&padded, more].concat(), &options);
            assert!(delivered == text && error.to_string().contains("other data follows a frame"), "{error}");
        }
    }
}

/// A table that is set up for the width, and not for the data, would make a file of tiny frames slow.
#[test]
fn a_tiny_block_takes_little_memory_whatever_its_method_and_width() {
    const LIMIT: u64 = 256 << 10;
    let content = periodic(1, 3, 200);
    for name in METHODS {
        for bits in [9, 16, 24] {
            let options = method(name).max_bits(bits);
            let mut packed = Vec::new();
            let encoding = allocation_counter::measure(|| packed = pack(&content, &options));
            assert_eq!(block_of(&content, &options).kind, kind_of(name), "{name}: the block is stored");
            assert!(encoding.bytes_total < LIMIT, "{name} at {bits} bits, encoding: {encoding:?}");

            let decoding = allocation_counter::measure(|| assert_eq!(unpack(&packed).unwrap(), content));
            assert!(decoding.bytes_total < LIMIT, "{name} at {bits} bits, decoding: {decoding:?}");
        }
    }
}
