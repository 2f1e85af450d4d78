//! Every value of the container's fields, behind valid checks.

use lzwzip::{Error, FramePart};

use crate::common::frames::{assert_both_decode, block_of, method, refusal};
use crate::common::model::frame::{Block, Frame};

fn one_byte() -> Frame {
    Frame::new(16, vec![Block::stored(b"A")])
}

/// The library's error, or `None` if the frame, which holds one byte, is valid.
fn outcome(frame: &Frame, is_valid: bool) -> Option<Error> {
    let (packed, case) = (frame.to_bytes(), format!("{frame:?}"));
    if is_valid {
        assert_both_decode(&packed, b"A", &case);
    }
    (!is_valid).then(|| refusal(&packed, &case))
}

#[test]
fn an_unknown_version_is_named() {
    for version in 0..=255 {
        if let Some(error) = outcome(&Frame { version, ..one_byte() }, version == 1) {
            assert!(matches!(error, Error::UnknownVersion { version: named, .. } if named == version), "{error}");
        }
    }
}

#[test]
fn an_unknown_method_in_the_header_is_named() {
    for method in 0..=255 {
        if let Some(error) = outcome(&Frame { method, ..one_byte() }, method <= 9) {
            assert!(matches!(error, Error::UnknownMethod { method: named, .. } if named == method), "{error}");
        }
    }
}

#[test]
fn an_unknown_kind_of_block_is_named() {
    for kind in 10..=254 {
        let error = refusal(&Frame::new(16, vec![Block::new(kind, b"AAAA", b"A")]).to_bytes(), "an unknown kind");
        assert!(matches!(error, Error::UnknownMethod { method: named, .. } if named == kind), "{error}");
    }
}

#[test]
fn bits_is_9_to_24() {
    for bits in 0..=255 {
        match outcome(&Frame { bits, ..one_byte() }, (9..=24).contains(&bits)) {
            Some(Error::MemoryLimit { asked, limit, .. }) if bits > 24 => {
                assert_eq!((asked, limit), (bits.into(), 24))
            }
            Some(Error::DamagedFrame { part, .. }) if bits < 9 => assert_eq!(part, FramePart::Header),
            other => assert!(other.is_none(), "{bits} bits: {other:?}"),
        }
    }
}

#[test]
fn block_log_is_at_most_26() {
    for block_log in 0..=255 {
        match outcome(&Frame { block_log, ..one_byte() }, block_log <= 26) {
            Some(Error::MemoryLimit { asked, limit, .. }) => assert_eq!((asked, limit), (block_log.into(), 26)),
            other => assert!(other.is_none(), "blocks of 2^{block_log}: {other:?}"),
        }
    }
}

#[test]
fn the_method_in_the_header_does_not_bind_the_blocks() {
    let blocks = ["lzmw", "huffman"].map(|name| block_of(&[7; 500], &method(name))).to_vec();
    assert_both_decode(&Frame { method: 1, ..Frame::new(16, blocks) }.to_bytes(), &[7; 1000], "other methods");
}

#[test]
fn sizes_out_of_range_are_refused() {
    let cases = [
        ("empty", Block::stored(b"")),
        ("larger than a block", Block::stored(&[7; 17])),
        ("stored and short", Block::new(0, b"ABC", b"AB")),
        ("stored and long", Block::new(0, b"AB", b"ABC")),
        ("no smaller", Block::new(1, b"ABABC", &[0x41, 0x42, 0xff, 0x21, 0x80])),
        ("no payload", Block::new(1, b"A", b"")),
        ("huge content", Block { len: u32::MAX, ..Block::new(1, b"AA", b"A") }),
        ("huge payload", Block { payload_len: u32::MAX, ..Block::new(1, b"AA", b"A") }),
    ];
    for (case, block) in cases {
        let error = refusal(&Frame { block_log: 4, ..Frame::new(16, vec![block]) }.to_bytes(), case);
        assert!(matches!(error, Error::DamagedFrame { part: FramePart::Block(1), .. }), "{case}: {error}");
    }
    let full = Frame { block_log: 4, ..Frame::new(16, vec![Block::stored(&[7; 16])]) };
    assert_both_decode(&full.to_bytes(), &[7; 16], "a full block");
}

#[test]
fn a_wrong_total_is_refused() {
    for total in [0, 2, 1 << 32 | 1, u64::MAX] {
        let error = outcome(&Frame { total, ..one_byte() }, false);
        assert!(matches!(error, Some(Error::DamagedFrame { part: FramePart::End(1), .. })), "{error:?}");
    }
}
