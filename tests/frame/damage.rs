//! Accidents: flipped bits, cuts, and blocks out of place.

use lzwzip::{DecodeOptions, Error, FramePart};

use crate::common::frames::{
    METHODS, assert_both_decode, block_of, frame, kind_of, method, pack, read_until_error, refusal, unpack,
};
use crate::common::inputs::{periodic, records};
use crate::common::model::frame::{Block, Frame};

/// The content of each block.
const LEN: usize = 400;
const BITS: u8 = 12;
const HEADER_LEN: usize = 12;
/// The fields of a block before its payload.
const BLOCK_FIELDS_LEN: usize = 13;
const END_RECORD_LEN: usize = 13;

/// A compressed frame, a stored one and an empty one. One method stands for all, because the check of a record
/// finds damage before any method sees the payload.
fn small_frames() -> [Vec<u8>; 3] {
    let compressed = pack(&records(1, LEN), &frame());
    assert!(compressed.len() < LEN);
    [compressed, pack(b"ABABC", &frame()), pack(b"", &frame())]
}

/// A frame of four blocks, and its content.
fn four_blocks() -> (Frame, Vec<u8>) {
    let contents = [1, 2, 3, 4].map(|seed| periodic(seed, 5, LEN));
    let block = |index: usize, name| block_of(&contents[index], &method(name).max_bits(BITS.into()));
    let blocks = vec![block(0, "lzw"), Block::stored(&contents[1]), block(2, "lzap"), block(3, "lzss")];
    (Frame::new(BITS, blocks), contents.concat())
}

fn flipped(bytes: &[u8], bit: usize) -> Vec<u8> {
    let mut bytes = bytes.to_vec();
    bytes[bit / 8] ^= 1 << (bit % 8);
    bytes
}

/// Asserts that the first `good` blocks are delivered and nothing else, and returns the error.
#[track_caller]
fn fails_after(good: usize, packed: &[u8], content: &[u8], case: &str) -> Error {
    let error = refusal(packed, case);
    for threads in [1, 3] {
        let (delivered, same) = read_until_error(packed, &DecodeOptions::new().threads(threads));
        assert!(delivered == content[..good * LEN], "{case}: {} bytes on {threads} threads", delivered.len());
        assert_eq!(same.to_string(), error.to_string(), "{case}");
    }
    error
}

fn place(error: &Error) -> Option<(FramePart, usize)> {
    let Error::DamagedFrame { part, offset, .. } = *error else { return None };
    Some((part, offset as usize))
}

#[test]
fn every_flipped_bit_is_an_error() {
    for packed in small_frames() {
        for bit in 0..8 * packed.len() {
            let damaged = flipped(&packed, bit);
            let case = format!("bit {bit} of {} bytes", packed.len());
            refusal(&damaged, &case);
            assert!(lzwzip::inspect(damaged.as_slice(), &DecodeOptions::new()).is_err(), "{case}");
        }
    }
}

#[test]
fn every_cut_is_an_error() {
    for packed in small_frames() {
        for len in 1..packed.len() {
            let case = format!("{len} of {} bytes", packed.len());
            let kind = std::io::Error::from(refusal(&packed[..len], &case)).kind();
            assert!(len < 4 || kind == std::io::ErrorKind::UnexpectedEof, "{case}");
            assert!(lzwzip::inspect(&packed[..len], &DecodeOptions::new()).is_err(), "{case}");
        }
    }
}

/// What becomes of a block whose payload is damaged, though the check of its record is right.
#[derive(Debug, PartialEq)]
enum Outcome {
    RefusedByMethod,
    RefusedByContentChecksum,
    /// The payload is another valid way to write the same content.
    Harmless,
}

/// Makes a block that claims `content`, with a right check on its record so that the method gets to see `payload`.
#[track_caller]
fn outcome_with(payload: &[u8], kind: u8, content: &[u8], case: &str) -> Outcome {
    let packed = Frame::new(BITS, vec![Block::new(kind, content, payload)]).to_bytes();
    if unpack(&packed).is_ok() {
        assert_both_decode(&packed, content, case);
        return Outcome::Harmless;
    }
    let error = refusal(&packed, case);
    assert_eq!(place(&error), Some((FramePart::Block(1), HEADER_LEN)), "{case}: {error}");
    let (delivered, _) = read_until_error(&packed, &DecodeOptions::new());
    assert!(delivered.is_empty(), "{case}: {} bytes are delivered", delivered.len());
    match error {
        Error::DamagedFrame { fault: "cannot be decoded by its method", .. } => Outcome::RefusedByMethod,
        Error::DamagedFrame { fault: "fails its content checksum", .. } => Outcome::RefusedByContentChecksum,
        _ => panic!("{case}: the method never ran: {error}"),
    }
}

#[test]
fn a_flipped_bit_that_reaches_a_method_never_gives_wrong_content() {
    let content = records(1, LEN);
    for name in METHODS {
        let block = block_of(&content, &method(name).max_bits(BITS.into()));
        assert_eq!(block.kind, kind_of(name), "{name}: the block is stored");
        assert_eq!(outcome_with(&block.payload, block.kind, &content, name), Outcome::Harmless);

        let mut outcomes = Vec::new();
        for bit in 0..8 * block.payload.len() {
            let case = format!("{name}, bit {bit}");
            outcomes.push(outcome_with(&flipped(&block.payload, bit), block.kind, &content, &case));
        }
        assert!(outcomes.contains(&Outcome::RefusedByMethod), "{name} refuses nothing");
        assert!(outcomes.contains(&Outcome::RefusedByContentChecksum), "{name} never needs the checksum");
    }
}

#[test]
fn every_method_refuses_a_payload_that_is_cut() {
    let content = records(1, LEN);
    for name in METHODS {
        let block = block_of(&content, &method(name).max_bits(BITS.into()));
        for len in 0..block.payload.len() {
            let case = format!("{name}, {len} bytes");
            let outcome = outcome_with(&block.payload[..len], block.kind, &content, &case);
            assert_eq!(outcome, Outcome::RefusedByMethod, "{case}");
        }
    }
}

#[test]
fn only_a_whole_frame_may_follow_a_frame() {
    let packed = pack(b"ABABC", &frame());
    let cuts = (1..packed.len()).map(|len| packed[..len].to_vec());
    let flips = (0..8 * HEADER_LEN).map(|bit| flipped(&packed, bit));
    for tail in cuts.chain(flips).chain([vec![1], vec![0, 0, 1], pack(b"ABABC", &lzwzip::Options::new())]) {
        let joined = [packed.as_slice(), &tail].concat();
        refusal(&joined, &format!("{tail:02x?}"));
        assert!(read_until_error(&joined, &DecodeOptions::new()).0.starts_with(b"ABABC"));
    }
}

#[test]
fn a_damaged_block_is_named_and_withheld() {
    let (frame, content) = four_blocks();
    let records = frame.records();
    let packed = frame.to_bytes();
    assert_both_decode(&packed, &content, "undamaged");
    for number in 1..=4 {
        let start = records[..number].concat().len();
        // The kind is left alone: damage there makes the record another kind of record.
        for index in start + 1..start + records[number].len() {
            for damaged in [flipped(&packed, 8 * index + index % 8), packed[..index].to_vec()] {
                let error = fails_after(number - 1, &damaged, &content, &format!("byte {index}"));
                assert_eq!(place(&error), Some((FramePart::Block(number as u64), start)), "{error}");
                assert!(error.to_string().starts_with(&format!("block {number} ")), "{error}");
            }
        }
    }
}

#[test]
fn a_block_that_fails_only_once_decoded_is_named_and_withheld() {
    let faults: [fn(&mut Block); 2] = [|block| block.checksum ^= 1, |block| block.payload.fill(0xff)];
    for (index, fault) in (0..4).flat_map(|index| faults.map(|fault| (index, fault))) {
        let (mut frame, content) = four_blocks();
        fault(&mut frame.blocks[index]);
        let error = fails_after(index, &frame.to_bytes(), &content, &format!("block {index}"));
        let start = frame.records()[..=index].concat().len();
        assert_eq!(place(&error), Some((FramePart::Block(index as u64 + 1), start)), "{error}");
    }
}

#[test]
fn the_header_and_the_end_record_are_named() {
    let (frame, content) = four_blocks();
    let packed = frame.to_bytes();
    let error = fails_after(0, &flipped(&packed, 8 * 9), &content, "the header");
    assert_eq!(place(&error), Some((FramePart::Header, 0)));
    let error = fails_after(4, &flipped(&packed, 8 * packed.len() - 1), &content, "the end");
    assert_eq!(place(&error), Some((FramePart::End(4), packed.len() - END_RECORD_LEN)));
}

#[test]
fn blocks_are_counted_through_all_frames() {
    let (frame, content) = four_blocks();
    let packed = frame.to_bytes();
    let first_payload = HEADER_LEN + BLOCK_FIELDS_LEN;
    let joined = [packed.clone(), flipped(&packed, 8 * first_payload)].concat();
    let error = fails_after(4, &joined, &content, "the second frame");
    assert_eq!(place(&error), Some((FramePart::Block(5), packed.len() + HEADER_LEN)));
}

#[test]
fn blocks_out_of_place_fail() {
    let (frame, content) = four_blocks();
    let mut records = frame.records();
    let stranger = Frame::new(BITS, vec![frame.blocks[3].clone(), frame.blocks[1].clone()]);
    records.push(stranger.records().remove(2));
    let cases: [(&str, &[usize], usize); 6] = [
        ("swapped", &[0, 1, 3, 2, 4, 5], 1),
        ("first dropped", &[0, 2, 3, 4, 5], 0),
        ("last dropped", &[0, 1, 2, 3, 5], 3),
        ("end dropped", &[0, 1, 2, 3, 4], 4),
        ("repeated", &[0, 1, 2, 2, 3, 4, 5], 2),
        ("from another frame", &[0, 1, 6, 3, 4, 5], 1),
    ];
    for (case, order, good) in cases {
        let packed: Vec<u8> = order.iter().flat_map(|&index| records[index].clone()).collect();
        let error = fails_after(good, &packed, &content, case);
        assert!(place(&error).is_some(), "{case}: {error}");
    }
}
