//! `SeekableDecoder`, against a `Cursor` over the content.

use std::io::{self, BufRead, Cursor, ErrorKind, Read, Seek, SeekFrom};

use lzwzip::{ClearPolicy, DecodeOptions, Effort, Error, Format, Options, SeekableDecoder};

use super::faulty::Flaky;
use super::support::{FORMATS, POLICIES, STREAMS};
use crate::common::frames::{BLOCK, frame, pack};
use crate::common::inputs::{Rng, mixed, noise, prose};

/// Counts the bytes that are read from it.
struct Counting<'a> {
    bytes: Cursor<&'a [u8]>,
    count: u64,
}

impl Read for Counting<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.bytes.read(buffer)?;
        self.count += len as u64;
        Ok(len)
    }
}

impl Seek for Counting<'_> {
    fn seek(&mut self, from: SeekFrom) -> io::Result<u64> {
        self.bytes.seek(from)
    }
}

/// One read in ten would block.
struct Stalling<'a> {
    bytes: Cursor<&'a [u8]>,
    rng: Rng,
}

impl Read for Stalling<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.rng.below(10) == 0 { Err(ErrorKind::WouldBlock.into()) } else { self.bytes.read(buffer) }
    }
}

impl Seek for Stalling<'_> {
    fn seek(&mut self, from: SeekFrom) -> io::Result<u64> {
        self.bytes.seek(from)
    }
}

fn seekable(packed: &[u8]) -> SeekableDecoder<Cursor<&[u8]>> {
    SeekableDecoder::new(Cursor::new(packed), &DecodeOptions::new())
}

/// Repeats a call for as long as it would block.
fn patiently<T>(mut call: impl FnMut() -> io::Result<T>) -> io::Result<T> {
    loop {
        match call() {
            Err(error) if error.kind() == ErrorKind::WouldBlock => {}
            outcome => return outcome,
        }
    }
}

fn read_up_to(reader: &mut impl Read, len: usize) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let mut part = reader.take(len as u64);
    patiently(|| part.read_to_end(&mut bytes))?;
    Ok(bytes)
}

fn read_at(reader: &mut (impl Read + Seek), offset: usize, len: usize) -> io::Result<Vec<u8>> {
    reader.seek(SeekFrom::Start(offset as u64))?;
    read_up_to(reader, len)
}

fn assert_like_a_cursor(mut decoder: impl Read + Seek, content: &[u8], rng: &mut Rng, case: &str) {
    let mut cursor = Cursor::new(content);
    for step in 0..40 {
        let distance = rng.size(22) as i64 * rng.pick(&[-1, 1]);
        let anywhere = SeekFrom::Start(rng.below(content.len() + 2) as u64);
        let from = rng.pick(&[anywhere, anywhere, SeekFrom::Current(distance), SeekFrom::End(distance)]);
        assert_eq!(patiently(|| decoder.seek(from)).ok(), cursor.seek(from).ok(), "{case}, step {step}: {from:?}");
        let len = if step == 20 { 5 << 20 } else { rng.size(18) };
        let is_same = read_up_to(&mut decoder, len).unwrap() == read_up_to(&mut cursor, len).unwrap();
        assert!(is_same, "{case}, step {step}: {len} bytes after {from:?}");
    }
}

#[test]
fn any_seeks_and_reads_give_what_a_cursor_gives() {
    let mut rng = Rng(1);
    for round in 0..60 {
        let len = if round % 6 == 0 { 4 << 20 } else { rng.size(21) };
        let content = mixed(rng.word(), len);
        let options = Options::new().format(rng.pick(&FORMATS)).max_bits(9 + rng.below(8) as u32);
        let options = options.clear(rng.pick(&POLICIES));
        let packed = pack(&content, &options);
        let decoding = DecodeOptions::new().threads(1 + rng.below(3));
        let case = format!("round {round}, {options:?}, {decoding:?}");
        if round % 4 == 0 {
            let stalling = Stalling { bytes: Cursor::new(&packed), rng: Rng(round) };
            assert_like_a_cursor(SeekableDecoder::new(stalling, &decoding), &content, &mut rng, &case);
        } else {
            assert_like_a_cursor(SeekableDecoder::new(Cursor::new(&packed), &decoding), &content, &mut rng, &case);
        }
    }
}

#[test]
fn long_phrases_cut_phrases_and_joined_frames_are_no_different() {
    let mut rng = Rng(2);
    let runs = [vec![0; 9 << 20], prose(1, 300_000), vec![0; 3 << 20]].concat();
    let text = prose(2, 400_000);
    for format in STREAMS {
        let options = Options::new().format(format);
        assert_like_a_cursor(seekable(&pack(&runs, &options)), &runs, &mut rng, "runs");
        let best = pack(&text, &options.max_bits(11).effort(Effort::Best));
        assert_like_a_cursor(seekable(&best), &text, &mut rng, "best");
    }
    let parts = [mixed(1, 2 * BLOCK + 5), Vec::new(), prose(2, 9), mixed(3, BLOCK)];
    let joined: Vec<u8> = parts.iter().flat_map(|part| pack(part, &frame())).chain([0; 700]).collect();
    assert_like_a_cursor(seekable(&joined), &parts.concat(), &mut rng, "joined frames");
}

#[test]
fn the_stream_starts_where_the_reader_stands() {
    let content = mixed(1, 3 * BLOCK);
    for format in FORMATS {
        let mut file = Cursor::new([noise(1, 777), pack(&content, &Options::new().format(format))].concat());
        file.set_position(777);
        assert_like_a_cursor(SeekableDecoder::new(file, &DecodeOptions::new()), &content, &mut Rng(3), "embedded");
    }
}

#[test]
fn a_reader_that_cannot_seek_goes_forwards_and_reads_little_ahead() {
    let mut rng = Rng(4);
    let content = mixed(2, 6 * BLOCK);
    for format in FORMATS {
        let packed = pack(&content, &Options::new().format(format));
        let pipe = Flaky::new(packed.as_slice(), ErrorKind::WouldBlock);
        let mut decoder = SeekableDecoder::forward_only(pipe, &DecodeOptions::new().threads(2));
        let mut offset = 0;
        while offset < 3 * BLOCK {
            offset += rng.size(20);
            let len = rng.size(17);
            assert!(read_at(&mut decoder, offset, len).unwrap() == content[offset..offset + len], "{format}");
            offset += len;
        }
        assert!(!decoder.get_ref().inner.is_empty(), "{format}");
        for backwards in [SeekFrom::Current(-1), SeekFrom::End(-1)] {
            assert_eq!(decoder.seek(backwards).unwrap_err().kind(), ErrorKind::NotSeekable);
        }
        assert_eq!(patiently(|| decoder.seek(SeekFrom::End(0))).unwrap(), content.len() as u64);
    }
}

#[test]
fn a_second_visit_reads_only_a_little_of_the_input() {
    let content = prose(1, 12 << 20);
    for format in FORMATS {
        let packed = pack(&content, &Options::new().format(format));
        let input = Counting { bytes: Cursor::new(&packed), count: 0 };
        let mut decoder = SeekableDecoder::new(input, &DecodeOptions::new());
        decoder.seek(SeekFrom::End(0)).unwrap();
        for offset in [11 << 20, 5 << 20, 9 << 20] {
            decoder.get_mut().count = 0;
            assert!(read_at(&mut decoder, offset, 4096).unwrap() == content[offset..offset + 4096]);
            assert!(decoder.get_ref().count < packed.len() as u64 / 7, "{format}: {}", decoder.get_ref().count);
        }
    }
}

#[test]
fn a_far_seek_on_two_threads_finds_the_same_bytes_and_the_same_damage_as_on_one() {
    let mut rng = Rng(4);
    let content = [prose(1, 3 << 20), mixed(2, 3 << 20)].concat();
    for round in 0..24 {
        let options = Options::new().format(rng.pick(&STREAMS)).max_bits(9 + rng.below(8) as u32);
        let mut packed = pack(&content, &options.clear(rng.pick(&POLICIES)));
        let place = packed.len() / 2 + rng.below(packed.len() / 2 - 64);
        match round % 3 {
            0 => packed[place..place + 64].fill(0xff),
            1 => packed.truncate(place),
            _ => {}
        }
        let offset = content.len() / 2 + rng.below(content.len() / 2);
        let read_on = |threads| {
            let mut decoder = SeekableDecoder::new(Cursor::new(&packed), &DecodeOptions::new().threads(threads));
            let part = read_at(&mut decoder, offset, 9000).map_err(|error| error.to_string());
            let len = decoder.seek(SeekFrom::End(0)).map_err(|error| error.to_string());
            (part, len, decoder.warnings().len())
        };
        assert!(read_on(2) == read_on(1), "round {round}");
    }
}

#[test]
fn a_far_offset_takes_little_memory() {
    let content = [vec![0; 300 << 20], b"the end".to_vec()].concat();
    let packed = pack(&content, &Options::new().format(Format::Unix));
    let memory = allocation_counter::measure(|| {
        assert_eq!(read_at(&mut seekable(&packed), 300 << 20, 100).unwrap(), b"the end");
    });
    assert!(memory.bytes_max < 8 << 20, "{} bytes", memory.bytes_max);
}

#[test]
fn damage_in_a_stream_spoils_only_what_follows_it() {
    let content = prose(1, 100_000);
    for format in STREAMS {
        let mut packed = pack(&content, &Options::new().format(format).clear(ClearPolicy::Never));
        packed[20_000..20_008].fill(0xff);
        let mut decoder = seekable(&packed);
        for _ in 0..2 {
            let error = read_at(&mut decoder, 90_000, 10).unwrap_err();
            assert!(matches!(error.downcast().unwrap(), Error::BadCode { offset: 19_998..20_008, .. }));
            assert!(read_at(&mut decoder, 5000, 9000).unwrap() == content[5000..14_000]);
        }
    }
}

#[test]
fn a_damaged_payload_spoils_only_its_block() {
    let content = prose(1, 3 * BLOCK);
    let mut packed = pack(&content, &frame());
    let middle = packed.len() / 2;
    packed[middle] ^= 1;
    let mut decoder = seekable(&packed);
    assert!(read_at(&mut decoder, 2 * BLOCK, BLOCK).unwrap() == content[2 * BLOCK..]);
    assert_eq!(read_at(&mut decoder, BLOCK + 5, 1).unwrap_err().kind(), ErrorKind::InvalidData);
    assert!(read_at(&mut decoder, 0, BLOCK).unwrap() == content[..BLOCK]);

    let mut from_pipe = SeekableDecoder::forward_only(packed.as_slice(), &DecodeOptions::new());
    assert!(read_at(&mut from_pipe, 2 * BLOCK, BLOCK).unwrap() == content[2 * BLOCK..]);
}

#[test]
fn a_wrong_size_in_a_skipped_block_never_shifts_the_content() {
    let mut packed = pack(&prose(1, 3 * BLOCK), &frame());
    // The size of the first block's content follows the header and the block's kind.
    packed[13..17].copy_from_slice(&(BLOCK as u32 - 1).to_le_bytes());
    assert_eq!(read_at(&mut seekable(&packed), BLOCK + 5, 1).unwrap_err().kind(), ErrorKind::InvalidData);
    let mut from_pipe = SeekableDecoder::forward_only(packed.as_slice(), &DecodeOptions::new());
    assert_eq!(read_at(&mut from_pipe, BLOCK + 5, 1).unwrap_err().kind(), ErrorKind::InvalidData);
}

#[test]
fn the_options_are_honoured() {
    let content = prose(1, 50_000);
    for format in FORMATS {
        let packed = pack(&content, &Options::new().format(format));
        let mut decoder = SeekableDecoder::new(Cursor::new(&packed), &DecodeOptions::new().max_output(150));
        assert!(read_at(&mut decoder, 40_000, 100).unwrap() == content[40_000..40_100]);
        assert!(read_at(&mut decoder, 7, 50).unwrap() == content[7..57]);
        assert!(matches!(decoder.fill_buf().unwrap_err().downcast().unwrap(), Error::OutputLimit { limit: 150, .. }));
    }
    let classic = Cursor::new(pack(&content, &Options::new()));
    let mut decoder = SeekableDecoder::new(classic, &DecodeOptions::new().format(Format::Unix));
    assert!(matches!(decoder.fill_buf().unwrap_err().downcast().unwrap(), Error::WrongFormat { .. }));
}
