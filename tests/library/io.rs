//! Readers and writers that fail, stall or are interrupted, and the limit on output.

use std::cell::Cell;
use std::io::{self, ErrorKind, Read, Write};

use lzwzip::{
    ClearPolicy, Codes, DecodeOptions, Decoder, Encoder, Error, Format, Options, compress, decompress, inspect,
};

use super::faulty::{Broken, Flaky, LivePipe};
use super::support::{FORMATS, decompress_in_pieces};
use crate::common::inputs::{Rng, mixed, prose};

/// Each format on one thread and on three, with an input of several pieces and its stream.
fn cases() -> impl Iterator<Item = (Options, DecodeOptions, Vec<u8>, Vec<u8>)> {
    FORMATS.into_iter().flat_map(|format| [(format, 1), (format, 3)]).map(|(format, threads)| {
        let (options, input) = (Options::new().format(format).threads(threads), mixed(1, 2_300_000));
        let packed = compress(&input, &options).unwrap();
        (options, DecodeOptions::new().threads(threads), input, packed)
    })
}

#[test]
fn a_failed_write_can_be_tried_again_and_loses_nothing() {
    for (options, _, input, packed) in cases() {
        let mut encoder = Encoder::new(Flaky::new(Vec::new(), ErrorKind::WouldBlock), &options).unwrap();
        let mut rest = input.as_slice();
        while !rest.is_empty() {
            match encoder.write(rest) {
                Ok(count) => rest = &rest[count..],
                Err(error) => assert_eq!(error.kind(), ErrorKind::WouldBlock),
            }
        }
        while encoder.try_finish().is_err() {}
        assert!(encoder.get_ref().inner == packed);
        assert_eq!(
            (encoder.stats().plain_bytes, encoder.stats().packed_bytes),
            (input.len() as u64, packed.len() as u64)
        );
        assert!(encoder.write(b"more").is_err());
    }
}

#[test]
fn interruptions_go_unnoticed() {
    for (options, decoding, input, packed) in cases() {
        let mut encoder = Encoder::new(Flaky::new(Vec::new(), ErrorKind::Interrupted), &options).unwrap();
        encoder.write_all(&input).unwrap();
        assert!(encoder.finish().unwrap().inner == packed);
        let mut output = Vec::new();
        Decoder::new(Flaky::new(packed.as_slice(), ErrorKind::Interrupted), &decoding)
            .read_to_end(&mut output)
            .unwrap();
        assert!(output == input);
    }
}

#[test]
fn finish_reports_a_full_writer_and_a_failed_flush() {
    for format in FORMATS {
        let (options, mut room) = (Options::new().format(format), [0; 4]);
        let mut encoder = Encoder::new(room.as_mut_slice(), &options).unwrap();
        let outcome = encoder.write_all(b"more than four bytes").and_then(|()| Ok(encoder.try_finish()?));
        assert_eq!(outcome.unwrap_err().kind(), ErrorKind::WriteZero);
        let error = Encoder::new(Broken, &options).unwrap().finish().unwrap_err();
        assert!(matches!(error, Error::Write(inner) if inner.kind() == ErrorKind::StorageFull));
    }
}

#[test]
fn a_failed_read_is_passed_on_and_never_looks_like_the_end() {
    for (_, decoding, input, packed) in cases() {
        for cut in [0, 2, packed.len() * 9 / 10, packed.len()] {
            let (mut decoder, mut output) = (Decoder::new(packed[..cut].chain(Broken), &decoding), Vec::new());
            assert_eq!(decoder.read_to_end(&mut output).unwrap_err().kind(), ErrorKind::ConnectionReset);
            assert!(input.starts_with(&output) && (cut < 3 || !output.is_empty()));
            assert_eq!(decoder.read(&mut [0]).unwrap_err().kind(), ErrorKind::ConnectionReset);
        }
        assert!(matches!(inspect(packed.chain(Broken), &decoding), Err(Error::Read(_))));
    }
}

#[test]
fn the_limit_on_output_is_exact() {
    for (_, decoding, input, packed) in cases() {
        let limited = |limit: usize| decoding.clone().max_output(limit as u64);
        assert!(decompress(&packed, &limited(input.len())).unwrap() == input);
        for limit in [0, 1000, input.len() - 1] {
            let (output, error) = decompress_in_pieces(&packed, &limited(limit), &mut Rng(1));
            assert!(matches!(error, Some(Error::OutputLimit { .. })) && output == input[..limit]);
            assert!(matches!(decompress(&packed, &limited(limit)), Err(Error::OutputLimit { .. })));
        }
    }
}

#[test]
fn flush_passes_on_all_but_the_last_phrase() {
    let (input, mut encoder) = (prose(2, 3000), Encoder::new(Vec::new(), &Options::new()).unwrap());
    encoder.write_all(&input).unwrap();
    encoder.flush().unwrap();
    let flushed = encoder.get_ref().len();
    assert!(encoder.finish().unwrap().len() - flushed <= 3);
}

#[test]
fn flush_passes_on_a_header_before_the_first_code() {
    let mut encoder = Encoder::new(Vec::new(), &Options::new().format(Format::Unix)).unwrap();
    encoder.flush().unwrap();
    assert_eq!(encoder.get_ref(), &[0x1f, 0x9d, 0x90]);
}

#[test]
fn both_sides_count_the_same() {
    for (options, decoding, input, packed) in cases() {
        let mut encoder = Encoder::new(io::sink(), &options).unwrap();
        encoder.write_all(&input).unwrap();
        encoder.try_finish().unwrap();
        let mut decoder = Decoder::new(packed.as_slice(), &decoding);
        io::copy(&mut decoder, &mut io::sink()).unwrap();
        assert_eq!(decoder.stats(), encoder.stats());
        assert_eq!(decoder.stats().blocks, if decoder.stats().format == Format::Frame { 3 } else { 0 });
    }
}

fn stats_of(packed: &[u8]) -> lzwzip::Stats {
    let mut decoder = Decoder::new(packed, &DecodeOptions::new());
    io::copy(&mut decoder, &mut io::sink()).unwrap();
    decoder.stats()
}

/// Sends `bytes` down the pipe, and reads until it would block.
fn send(decoder: &mut Decoder<LivePipe>, bytes: &[u8], output: &mut Vec<u8>) {
    decoder.get_mut().bytes.extend(bytes);
    let kind = decoder.read_to_end(output).unwrap_err().kind();
    assert!(matches!(kind, ErrorKind::WouldBlock | ErrorKind::TimedOut), "{kind}");
}

#[test]
fn a_read_that_would_block_can_be_tried_again_and_loses_nothing() {
    let mut rng = Rng(3);
    let small = |options: Options, copies: usize, threads: usize| {
        let input = mixed(3, 3000);
        (
            options.clone(),
            DecodeOptions::new().threads(threads),
            input.repeat(copies),
            compress(&input, &options).unwrap().repeat(copies),
        )
    };
    let frames = Options::new().format(Format::Frame);
    let more = [
        small(frames.clone(), 3, 1),
        small(frames, 3, 2),
        small(Options::new().format(Format::Unix).max_bits(9), 1, 1),
    ];
    for (_, decoding, input, packed) in cases().chain(more) {
        let (mut decoder, mut output, mut rest) =
            (Decoder::new(LivePipe::default(), &decoding), Vec::new(), &packed[..]);
        while !rest.is_empty() {
            let len = if packed.len() < 20_000 { 1 } else { rng.size(16).min(rest.len()) };
            send(&mut decoder, rest.split_off(..len).unwrap(), &mut output);
        }
        decoder.get_mut().is_closed = true;
        decoder.read_to_end(&mut output).unwrap();
        assert!(output == input && decoder.warnings().is_empty());
        assert_eq!(decoder.stats(), stats_of(&packed));
    }
}

#[test]
fn every_whole_code_is_delivered_before_the_decoder_waits() {
    for (format, threads) in [(Format::Classic, 1), (Format::Unix, 1), (Format::Classic, 2), (Format::Unix, 3)] {
        let options = Options::new().format(format).max_bits(10).clear(ClearPolicy::Full);
        let packed = compress(&mixed(4, 20_000), &options).unwrap();
        let mut decoder = Decoder::new(LivePipe::default(), &DecodeOptions::new().threads(threads));
        let mut codes = Codes::new(&packed[..], &DecodeOptions::new()).unwrap();
        let mut output = Vec::new();
        let mut sent = 0;
        while let Some(info) = codes.next().map(Result::unwrap) {
            let end = (info.bit_offset + u64::from(info.width)).div_ceil(8) as usize;
            send(&mut decoder, &packed[sent..end], &mut output);
            sent = end;
            assert_eq!(output.len() as u64, codes.stats().plain_bytes, "{format} at bit {}", info.bit_offset);
        }
    }
}

#[test]
fn threads_deliver_all_that_has_come_of_a_long_epoch_before_the_decoder_waits() {
    let input = prose(5, 6_000_000);
    let packed = compress(&input, &Options::new().max_bits(12).clear(ClearPolicy::Never)).unwrap();
    let mut on_threads = Decoder::new(LivePipe::default(), &DecodeOptions::new().threads(3));
    let mut alone = Decoder::new(LivePipe::default(), &DecodeOptions::new());
    let mut output = Vec::new();
    let mut expected = Vec::new();
    for piece in packed.chunks(900_001) {
        send(&mut on_threads, piece, &mut output);
        send(&mut alone, piece, &mut expected);
        assert_eq!(output.len(), expected.len());
    }
    assert!(output == input);
}

#[test]
fn a_listing_carries_on_after_a_read_that_would_block() {
    let packed = compress(&prose(5, 60_000), &Options::new()).unwrap();
    let list = |reader: &mut dyn Read| Codes::new(reader, &DecodeOptions::new()).unwrap().flatten().collect::<Vec<_>>();
    assert!(list(&mut Flaky::new(&packed[..], ErrorKind::WouldBlock)) == list(&mut &packed[..]));
}

#[test]
fn an_empty_read_does_not_touch_the_reader() {
    let mut decoder = Decoder::new(LivePipe::default(), &DecodeOptions::new());
    assert_eq!((decoder.read(&mut []).unwrap(), decoder.get_ref().stalls), (0, 0));
}

#[test]
fn coders_can_be_shared_between_threads_whatever_the_observer_holds() {
    let (mut encoder, count) = (Encoder::new(Vec::new(), &Options::new()).unwrap(), Cell::new(0));
    encoder.on_event(move |_| count.set(count.get() + 1));
    encoder.write_all(b"abc").unwrap();
    let decoder = Decoder::new(io::empty(), &DecodeOptions::new());
    let totals = std::thread::scope(|scope| scope.spawn(|| [encoder.stats(), decoder.stats()]).join().unwrap());
    assert_eq!(totals.map(|stats| stats.plain_bytes), [3, 0]);
}
