//! Payloads made by hand, on both sides of the rules that mutation seldom reaches.

use crate::common::frames::{agreed_content, block_of, kind_of, method};
use crate::common::inputs::records;

/// A value and its width.
type Field = (usize, u32);

fn pack_fields(fields: &[Field]) -> Vec<u8> {
    let bits: Vec<u8> =
        fields.iter().flat_map(|&(value, width)| (0..width).rev().map(move |bit| (value >> bit & 1) as u8)).collect();
    bits.chunks(8).map(|byte| byte.iter().enumerate().map(|(index, bit)| bit << (7 - index)).sum()).collect()
}

fn is_valid(name: &str, len: usize, fields: &[Field]) -> bool {
    agreed_content(kind_of(name), 9, len, &pack_fields(fields)).is_some()
}

fn below(code: usize, n: usize) -> Field {
    let (k, short) = (n.ilog2(), (2 << n.ilog2()) - n);
    if code < short { (code, k) } else { (code + short, k + 1) }
}

/// A zero and then the newest code each time, from `n` codes in use: `count * (count + 1) / 2` zeros.
fn run(n: usize, count: usize) -> Vec<Field> {
    (0..count).map(|index| below(if index == 0 { 0 } else { n + index - 1 }, n + index)).collect()
}

/// A Huffman table in which each length from 0 to 20 is written as itself, in 5 bits.
fn table(symbols: usize, lengths: &[(usize, usize)]) -> Vec<Field> {
    let length_of = |symbol| lengths.iter().find(|&&(coded, _)| coded == symbol).map_or(0, |&(_, length)| length);
    [(5, 5); 21].into_iter().chain((0..symbols).map(|symbol| (length_of(symbol), 5))).collect()
}

/// A section of `lzw-huffman` that holds `count` zeros.
fn section(count: usize, shift: usize, buckets: usize) -> Vec<Field> {
    [vec![(count, 24), (shift, 5), (buckets, 17)], table(257 + buckets, &[(0, 1)]), vec![(0, 1); count]].concat()
}

#[test]
fn only_zero_padding_may_follow_the_last_code() {
    for (name, n) in [("lzw", 257), ("lzw-lru", 256)] {
        assert!(is_valid(name, 55, &run(n, 10)), "{name}");
        assert!(!is_valid(name, 55, &[run(n, 10), vec![(1, 1)]].concat()), "{name}");
        assert!(!is_valid(name, 55, &[run(n, 10), vec![(0, 8)]].concat()), "{name}");
    }
}

#[test]
fn a_clear_may_be_first_last_or_repeated() {
    let clear = |n| vec![below(256, n)];
    let codes = [clear(257), run(257, 10), clear(267), clear(257), run(257, 10), clear(267)];
    assert!(is_valid("lzw", 110, &codes.concat()));
}

#[test]
fn a_fixed_code_must_be_in_use() {
    let codes = |last| [0, 257, 258, 259, last].map(|code| (code, 9));
    assert!(is_valid("lzw-fixed", 15, &codes(260)));
    assert!((10..=16).all(|len| !is_valid("lzw-fixed", len, &codes(261))));
}

#[test]
fn lzw_lru_adds_nothing_when_the_last_code_is_in_use() {
    let full = 257 * 258 / 2;
    assert!(is_valid("lzw-lru", full + 2 * 257, &[run(256, 257), vec![(511, 9); 2]].concat()));
}

#[test]
fn a_prune_needs_a_full_dictionary_and_content_after_it() {
    let pruned = |count: usize, after: &[Field]| {
        let fields = [&[(u32::MAX as usize, 32), (255, 8)], &*run(257, count), &[below(256, 257 + count)], after];
        is_valid("lzw-prune", count * (count + 1) / 2 + after.len(), &fields.concat())
    };
    assert!(pruned(255, &[(7, 8)]));
    assert!(!pruned(254, &[(7, 8)]));
    assert!(!pruned(255, &[]));
}

#[test]
fn the_parameters_in_a_payload_have_limits() {
    for value in 0..=255 {
        let prune = [vec![(0, 32), (value, 8)], run(257, 10)].concat();
        assert_eq!(is_valid("lzw-prune", 55, &prune), value <= 24 || value == 255, "cap {value}");
        let lzss = [vec![(value, 8), (0, 9)], [(1, 1), (0, 9), (1, value.min(17) as u32)].repeat(10)].concat();
        assert_eq!(
            is_valid("lzss", if value == 0 { 31 } else { 41 }, &lzss),
            (1..=16).contains(&value),
            "length {value}"
        );
    }
}

#[test]
fn a_section_has_limits() {
    for (shift, buckets) in [(0, 0), (0, 512), (3, 64), (9, 0), (9, 1)] {
        assert!(is_valid("lzw-huffman", 1000, &section(1000, shift, buckets)), "{shift}, {buckets}");
    }
    for (shift, buckets) in [(0, 513), (3, 65), (9, 2), (10, 0), (31, 1)] {
        assert!(!is_valid("lzw-huffman", 1000, &section(1000, shift, buckets)), "{shift}, {buckets}");
    }
    assert!(is_valid("lzw-huffman", 1000, &[section(1, 0, 0), section(999, 0, 0)].concat()));
    assert!(!is_valid("lzw-huffman", 1000, &[section(0, 0, 0), section(1000, 0, 0)].concat()));
}

#[test]
fn a_huffman_code_may_be_incomplete_but_not_overfull() {
    let zeros_then =
        |lengths, last| is_valid("huffman", 1000, &[table(256, lengths), vec![(0, 1); 999], vec![last]].concat());
    assert!(zeros_then(&[(0, 1)], (0, 1)));
    assert!(!zeros_then(&[(0, 1)], (1, 1)));
    assert!(zeros_then(&[(0, 1), (9, 20)], (1 << 19, 20)));
    assert!(!zeros_then(&[(0, 1), (9, 20)], (1 << 19 | 1, 20)));
    assert!(!zeros_then(&[(0, 1), (1, 1), (9, 20)], (0, 1)));
    assert!(!zeros_then(&[], (0, 1)));
}

#[test]
fn lzmw_joins_up_to_65536_bytes() {
    // Each phrase is written twice, so code 254 + 2 * k is 2^k zeros. The last pair is 65,536 bytes in all.
    let doubling = [0].into_iter().chain((256..=284).step_by(2)).flat_map(|code| [code; 2]);
    // Then 65,536 zeros and a byte, which get no code with either neighbour. The last code is the highest.
    let codes = doubling.zip([256].into_iter().chain(256..)).chain([(286, 287), (7, 287), (286, 287), (286, 287)]);
    let fields: Vec<Field> = codes.map(|(code, n)| below(code, n)).collect();
    assert!(is_valid("lzmw", 2 * 65_535 + 3 * 65_536 + 1, &fields));
}

#[test]
fn an_lzss_match_stays_inside_the_block() {
    let fields = |distance: usize| [(8, 8), (7, 9), (1, 1), (distance - 1, 9), (96, 8)];
    assert!(is_valid("lzss", 100, &fields(1)));
    assert!(!is_valid("lzss", 100, &fields(2)));
    assert!(!is_valid("lzss", 99, &fields(1)));
}

#[test]
fn an_lzap_payload_has_exactly_its_words() {
    let payload = block_of(&records(1, 1000), &method("lzap")).payload;
    for len in payload.len() - 8..=payload.len() + 8 {
        let mut resized = payload.clone();
        resized.resize(len, 0);
        assert_eq!(agreed_content(kind_of("lzap"), 22, 1000, &resized).is_some(), len == payload.len(), "{len} bytes");
    }
}
