//! `raw::Reader` and `raw::Writer`, around readers and writers that fail or stall.

use std::io::{BufReader, ErrorKind, Read, Write};

use lzwzip::Error;
use lzwzip::raw::{Dialect, Reader, Writer};

use super::faulty::{Broken, Flaky, LivePipe};
use crate::common::inputs::{Rng, mixed, prose};
use crate::common::model::raw::{self as model, Rules};
use crate::common::raw::{as_symbols, dialect, spellings};

fn tiff_stream(input: &[u8]) -> Vec<u8> {
    model::encode(Rules::of("tiff"), input)
}

#[test]
fn the_writer_gives_the_bytes_of_the_model_though_its_calls_fail() {
    let mut rng = Rng(1);
    for spelling in spellings() {
        let input = as_symbols(&spelling, &mixed(rng.word(), 200_000));
        let mut writer = Writer::new(Flaky::new(Vec::new(), ErrorKind::WouldBlock), dialect(&spelling));
        let mut rest = input.as_slice();
        while !rest.is_empty() {
            let piece = &rest[..rng.size(16).min(rest.len())];
            rest = &rest[writer.write(piece).unwrap_or(0)..];
            if rng.below(8) == 0 {
                let _ = writer.flush();
            }
        }
        let stats = std::iter::repeat_with(|| writer.finish()).find_map(Result::ok).unwrap();
        let stream = writer.into_inner().inner;
        assert!(stream == model::encode(Rules::of(&spelling), &input), "{spelling}");
        assert_eq!((stats.plain_bytes, stats.packed_bytes), (input.len() as u64, stream.len() as u64));
    }
}

#[test]
fn the_writer_reports_a_failed_flush_a_wide_symbol_and_a_write_after_the_end() {
    assert!(matches!(Writer::new(Broken, Dialect::TIFF).finish(), Err(Error::Write(_))));

    let mut writer = Writer::new(Vec::new(), dialect("gif:bits=2"));
    let error = writer.write_all(&[0, 3, 4]).unwrap_err();
    assert!(matches!(error.downcast(), Ok(Error::BadSymbol { offset: 2, value: 4, .. })));
    writer.finish().unwrap();
    assert_eq!(writer.write(&[0]).unwrap_err().kind(), ErrorKind::InvalidInput);
}

#[test]
fn the_reader_carries_on_after_a_failed_read_and_leaves_what_follows_the_end() {
    let mut rng = Rng(2);
    for spelling in spellings() {
        let input = as_symbols(&spelling, &mixed(rng.word(), 200_000));
        let stream = [model::encode(Rules::of(&spelling), &input), b"trailer".to_vec()].concat();
        let source = BufReader::with_capacity(1 + rng.size(12), Flaky::new(stream.as_slice(), ErrorKind::WouldBlock));
        let mut reader = Reader::new(source, dialect(&spelling));
        let mut output = Vec::new();
        while let Err(error) = reader.read_to_end(&mut output) {
            assert_eq!(error.kind(), ErrorKind::WouldBlock);
        }
        assert!(output == input && reader.decoder().has_ended(), "{spelling}");

        let mut source = reader.into_inner();
        let mut trailer = Vec::new();
        while source.read_to_end(&mut trailer).is_err() {}
        assert_eq!(trailer, b"trailer");
    }
}

#[test]
fn the_reader_delivers_all_before_a_fault() {
    let input = prose(3, 3000);
    let stream = tiff_stream(&input);
    let cut = &stream[..stream.len() / 2];
    let garbled = [cut, &[0xff; 4]].concat();
    for (damaged, kind) in [(cut, ErrorKind::UnexpectedEof), (&garbled, ErrorKind::InvalidData)] {
        let mut output = Vec::new();
        let error = Reader::new(damaged, Dialect::TIFF).read_to_end(&mut output).unwrap_err();
        assert_eq!(error.kind(), kind);
        assert!(output == model::decode(Rules::of("tiff"), damaged, usize::MAX).0 && output.len() > 1000);
    }
}

#[test]
fn the_reader_does_not_wait_for_input_while_it_has_output() {
    let input = vec![0; 100_000];
    let stream = tiff_stream(&input);
    let mut pipe = LivePipe::default();
    pipe.bytes.extend(&stream[..stream.len() - 1]);
    let mut reader = Reader::new(BufReader::new(pipe), Dialect::TIFF);
    for _ in 0..100 {
        reader.read_exact(&mut [0; 1000]).unwrap();
    }
    assert_eq!(reader.into_inner().get_ref().stalls, 0);
}
