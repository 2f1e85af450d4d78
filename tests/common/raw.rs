//! Compares the coders of `lzwzip::raw` with the model, through every way of calling them.

use lzwzip::raw::{Codes, Decoder, Dialect, Encoder, Status};
use lzwzip::{Error, Meaning};

use super::inputs::Rng;
use super::model::raw::{self as model, End, Rules};

pub fn spellings() -> Vec<String> {
    let gifs = (1..=11).map(|bits| format!("gif:bits={bits}"));
    let others = ["tiff:max=9", "tiff:max=13", "tiff:max=16", "pdf:max=11", "pdf:early=0,max=16"];
    ["tiff", "tiff-old", "pdf", "pdf:early=0"].into_iter().chain(others).map(String::from).chain(gifs).collect()
}

pub fn dialect(spelling: &str) -> Dialect {
    spelling.parse().unwrap()
}

/// Drops the bits that the dialect's symbols lack.
pub fn as_symbols(spelling: &str, bytes: &[u8]) -> Vec<u8> {
    bytes.iter().map(|&byte| (u32::from(byte) % Rules::of(spelling).clear()) as u8).collect()
}

fn end_of(outcome: Result<usize, Error>, decoder: &Decoder) -> End {
    match outcome {
        Ok(_) => End::Code(decoder.stats().packed_bytes),
        Err(Error::BadCode { offset, .. }) => End::BadCode(offset),
        Err(Error::Truncated { .. }) => End::Missing,
        Err(Error::OutputLimit { .. }) => End::TooLong,
        Err(error) => panic!("{error}"),
    }
}

/// `decoder` may have been left in any state. Returns how the stream ends.
#[track_caller]
pub fn assert_decodes_as_model(
    decoder: &mut Decoder,
    spelling: &str,
    stream: &[u8],
    limit: usize,
    rng: &mut Rng,
) -> End {
    let (mut expected, end) = model::decode(Rules::of(spelling), stream, limit);
    expected.truncate(limit);
    decoder.reset_to(dialect(spelling));

    let mut output = vec![7];
    let outcome = decoder.decode_to_vec(stream, &mut output, limit);
    assert_eq!((end_of(outcome, decoder), output.len() - 1), (end, expected.len()), "{spelling}");
    assert!(output[1..] == expected);

    for size in [expected.len(), rng.below(expected.len() + 1)] {
        let mut output = vec![0; size];
        assert_eq!(decoder.decode_into(stream, &mut output).unwrap(), size);
        assert!(output == expected[..size]);
    }
    if end == End::TooLong {
        return end;
    }

    let mut output = vec![0xa5; expected.len() + 1 + rng.size(8)];
    let outcome = decoder.decode_into(stream, &mut output);
    assert_eq!((end_of(outcome, decoder), decoder.stats().plain_bytes), (end, expected.len() as u64));
    assert!(output.starts_with(&expected) && output[expected.len()..].iter().all(|&byte| byte == 0xa5));

    decoder.reset();
    assert!(decode_in_pieces(decoder, stream, rng) == (expected.clone(), end), "{spelling}");
    if stream.len() < 10_000 && expected.len() < 100_000 {
        let meanings =
            Codes::new(std::io::BufReader::with_capacity(1 + rng.size(6), stream), dialect(spelling)).flatten();
        let listed =
            meanings.flat_map(|info| if let Meaning::Phrase(bytes) = info.meaning { bytes } else { Vec::new() });
        assert!(listed.eq(expected));
    }
    end
}

fn decode_in_pieces(decoder: &mut Decoder, stream: &[u8], rng: &mut Rng) -> (Vec<u8>, End) {
    let ([input_magnitude, output_magnitude], mut rest) = ([(); 2].map(|()| rng.pick(&[1, 4, 9, 16])), stream);
    let (mut output, mut buffer) = (Vec::new(), vec![0; 1 << output_magnitude]);
    loop {
        let (piece, room) = (&rest[..rng.size(input_magnitude).min(rest.len())], rng.size(output_magnitude));
        let progress = match decoder.decode(piece, &mut buffer[..room]) {
            Ok(progress) => progress,
            Err(error) => return (output, end_of(Err(error), decoder)),
        };
        output.extend_from_slice(&buffer[..progress.written]);
        rest = &rest[progress.consumed..];
        match progress.status {
            Status::Done => return (output, End::Code((stream.len() - rest.len()) as u64)),
            Status::NeedsInput if rest.is_empty() => return (output, End::Missing),
            Status::NeedsInput => assert_eq!(progress.consumed, piece.len()),
            _ => assert!(progress.written > 0 || room == 0, "it has stalled"),
        }
    }
}

/// `encoder` may have been left in any state. Returns the stream.
#[track_caller]
pub fn assert_encodes_as_model(encoder: &mut Encoder, spelling: &str, input: &[u8], rng: &mut Rng) -> Vec<u8> {
    let (expected, mut whole) = (model::encode(Rules::of(spelling), input), vec![7]);
    encoder.encode_into(input, &mut whole).unwrap();
    assert!(whole[1..] == expected, "{spelling}, {} bytes", input.len());
    let stats = encoder.stats();
    assert_eq!((stats.plain_bytes, stats.packed_bytes), (input.len() as u64, expected.len() as u64));

    encoder.reset();
    let ([input_magnitude, output_magnitude], mut rest) = ([(); 2].map(|()| rng.pick(&[1, 8, 17])), input);
    let (mut output, mut buffer) = (Vec::new(), vec![0; 1 << output_magnitude]);
    loop {
        let (piece, room) = (&rest[..rng.size(input_magnitude).min(rest.len())], rng.size(output_magnitude));
        let progress = if rest.is_empty() {
            encoder.finish(&mut buffer[..room])
        } else {
            encoder.encode(piece, &mut buffer[..room]).unwrap()
        };
        output.extend_from_slice(&buffer[..progress.written]);
        rest = &rest[progress.consumed..];
        match progress.status {
            Status::Done => break,
            Status::NeedsInput => assert_eq!(progress.consumed, piece.len()),
            _ => assert_eq!(progress.written, room),
        }
    }
    assert!(output == expected && encoder.stats() == stats, "{spelling}, {} bytes in pieces", input.len());
    expected
}
