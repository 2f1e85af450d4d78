//! The worked examples in `docs/`, and the files that earlier releases wrote.

use std::fs;
use std::path::Path;

use crate::common::frames::{assert_both_decode, block_of, frame, kind_of, method, pack};
use crate::common::model::frame::{Block, Frame, decode_payload, reach};

#[test]
fn the_example_frame() {
    let example = [
        b"\xbe\x4c\x5a\x57\x01\x01\x10\x14\xc5\xf7\xb5\xeb".as_slice(),
        b"\x00\x05\x00\x00\x00\x05\x00\x00\x00\x08\xcc\x6e\xce",
        b"\x41\x42\x41\x42\x43\xaa\xfb\x2b\xeb",
        b"\xff\x05\x00\x00\x00\x00\x00\x00\x00\xc8\x90\x14\x85",
    ]
    .concat();
    assert_eq!(pack(b"ABABC", &frame()), example);
    assert_eq!(Frame { method: 1, ..Frame::new(16, vec![Block::stored(b"ABABC")]) }.to_bytes(), example);
    assert_both_decode(&example, b"ABABC", "the example");
    assert_eq!(crc32fast::hash(b"123456789"), 0xcbf4_3926);
}

/// The library stores anything as short as an example, so its payload is taken from a longer input.
fn payload_starting_with(text: &[u8], name: &str) -> Vec<u8> {
    block_of(&[text, &[0; 500]].concat(), &method(name)).payload
}

#[test]
fn the_examples_of_lzw_and_lzw_fixed() {
    let (phased, fixed) = ([0x41, 0x42, 0xff, 0x21, 0x80], [0x04, 0x10, 0x42, 0x10, 0x10, 0x43]);
    assert_eq!(decode_payload(kind_of("lzw"), 16, 5, &phased).unwrap(), b"ABABC");
    assert_eq!(decode_payload(kind_of("lzw-fixed"), 12, 5, &fixed).unwrap(), b"ABABC");
    assert_eq!(payload_starting_with(b"ABABC", "lzw")[..5], phased);
    assert_eq!(payload_starting_with(b"ABABC", "lzw-fixed")[..6], fixed);
}

#[test]
fn the_example_of_lzmw() {
    // 256 is 507 at 9 bits, and 261 is 508.
    let payload = b"BOBAS \xfd\xa1\x22\xa5\xff\x10\x90\xd2\x53\xc0";
    assert_eq!(decode_payload(kind_of("lzmw"), 16, 18, payload).unwrap(), b"BOBAS BOBEK BOBCIO");
    assert_eq!(payload_starting_with(b"BOBAS BOBEK BOBCIO", "lzmw")[..payload.len()], *payload);
}

#[test]
fn the_example_of_lzap() {
    let payload = payload_starting_with(b"wxyzwxyzwxyz--wxyzwxy!", "lzap");
    let mut ends: Vec<usize> = (2..=21).map(|limit| reach(kind_of("lzap"), 22, limit, &payload)).collect();
    ends.dedup();
    assert_eq!(ends, [2, 4, 8, 12, 14, 21]);
}

#[test]
fn the_default_widths_and_block_sizes() {
    let header = |options| pack(b"", &options)[5..8].to_vec();
    for name in ["lzw", "lzw-lru", "lzw-prune", "lzw-huffman", "lzmw", "huffman"] {
        assert_eq!(header(method(name)), [kind_of(name), 16, 20], "{name}");
    }
    assert_eq!(header(method("lzw-fixed")), [2, 12, 20]);
    assert_eq!(header(method("lzap")), [7, 22, 22]);
    assert_eq!(header(method("lzss")), [8, 12, 20]);
    assert_eq!(header(frame().effort(lzwzip::Effort::Best)), [0, 22, 22]);
    for (name, block_log) in [("lzw", 26), ("lzw-fixed", 26), ("lzap", 24), ("lzss", 24), ("huffman", 20)] {
        assert_eq!(header(method(name).max_bits(24))[2], block_log, "{name} at 24 bits");
    }
}

#[test]
fn every_fixture() {
    let directory = Path::new(env!("CARGO_MANIFEST_DIR")).join("testdata/fixtures");
    let (content, zeros) = (fs::read(directory.join("content.bin")).unwrap(), vec![0; 2_500_000]);
    let names = fs::read_dir(&directory).unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap());
    let names: Vec<String> = names.filter(|name| name.ends_with(".lzwf")).collect();
    assert!(names.len() >= 20, "fixtures are missing: {names:?}");
    for name in names {
        let expected = if name.starts_with("zeros-") { &zeros } else { &content };
        assert_both_decode(&fs::read(directory.join(&name)).unwrap(), expected, &name);
    }
}
