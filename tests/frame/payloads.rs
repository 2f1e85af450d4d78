//! Mutated and random payloads behind valid checks: the library and the model agree on each.

use lzwzip::Error;

use crate::common::frames::unpack;
use crate::common::frames::{agreed_content, block_of, kind_of, method};
use crate::common::inputs::{Rng, mixed, noise, records};
use crate::common::model::frame as model;
use crate::common::model::frame::{Block, Frame};

const SEEDS: u64 = 60;
const MUTANTS: usize = 25;

fn mutate(payload: &mut Vec<u8>, rng: &mut Rng) {
    let len = payload.len();
    // Parameters and tables are at the start, and damage near the end is the most likely to stay valid.
    let (anywhere, near_an_end) = (rng.below(len), rng.size(7) % len);
    let index = rng.pick(&[anywhere, near_an_end, len - 1 - near_an_end]);
    match rng.below(8) {
        0..=2 => payload[index] ^= 1 << rng.below(8),
        3 => payload[index] = rng.pick(&[0, 1, 0x7f, 0x80, 0xfe, 0xff]),
        4 => payload.truncate(index + 1),
        5 => payload.extend(vec![rng.pick(&[0, 0x80, 0xff]); rng.pick(&[1, 2, 4, 8])]),
        6 => payload.insert(index, rng.word() as u8),
        _ => payload[index..].copy_from_slice(&noise(rng.word(), len - index)),
    }
}

/// Bytes that lean towards ones, since high codes are the phrases that make content larger than its payload.
fn random_payload(rng: &mut Rng) -> Vec<u8> {
    let (len, eighths) = (4 * rng.size(8) + rng.pick(&[0, 0, 0, 1, 2, 3]), rng.below(8));
    (0..len).map(|_| if rng.below(8) < eighths { rng.pick(&[0xff, 0xff, 0xfe, 0]) } else { rng.word() as u8 }).collect()
}

/// How many payloads were valid and how many were not.
#[derive(Debug, Default)]
struct Tally {
    valid: usize,
    invalid: usize,
}

impl Tally {
    /// Tries `payload` with the content size `len`, and with the sizes around the one that it gives.
    fn compare(&mut self, kind: u8, bits: u8, len: usize, payload: &[u8]) {
        // The tables of lzap depend on the bit length of the content size, so the limit has the same.
        let reach = model::reach(kind, bits.into(), (2 << len.ilog2()) - 1, payload);
        for len in [len, reach.saturating_sub(1), reach, reach + 1].into_iter().filter(|&len| len > payload.len()) {
            match agreed_content(kind, bits, len, payload) {
                Some(_) => self.valid += 1,
                None => self.invalid += 1,
            }
        }
    }
}

fn agree(specs: &[&str]) {
    let (kind, mut tally) = (kind_of(specs[0]), Tally::default());
    for seed in 0..SEEDS {
        let mut rng = Rng(seed << 8 | u64::from(kind));
        let bits = rng.pick(&[9, 9, 9, 10, 12, 16, 17, 24]);
        let content = [records(seed, 300), mixed(seed, 1 + rng.size(13)), vec![0; 300]].concat();
        let block = block_of(&content, &method(rng.pick(specs)).max_bits(bits.into()));
        for _ in 0..MUTANTS {
            let mut payload = block.payload.clone();
            (0..rng.pick(&[1, 1, 1, 2, 5])).for_each(|_| mutate(&mut payload, &mut rng));
            tally.compare(kind, bits, content.len(), &payload);
            let payload = random_payload(&mut rng);
            tally.compare(kind, bits, payload.len() + 1 + rng.size(12), &payload);
        }
    }
    assert!(tally.valid >= 100 && tally.invalid >= 100, "one outcome is hardly tested: {tally:?}");
}

#[test]
fn lzw() {
    agree(&["lzw"]);
}

#[test]
fn lzw_fixed() {
    agree(&["lzw-fixed"]);
}

#[test]
fn lzw_lru() {
    agree(&["lzw-lru"]);
}

#[test]
fn lzw_prune() {
    agree(&["lzw-prune:step=20", "lzw-prune:step=5,threshold=0,uses=0", "lzw-prune:step=20,uses=1,cap=5"]);
}

#[test]
fn lzw_huffman() {
    agree(&["lzw-huffman"]);
}

#[test]
fn lzmw() {
    agree(&["lzmw"]);
}

#[test]
fn lzap() {
    agree(&["lzap"]);
}

#[test]
fn lzss() {
    agree(&["lzss", "lzss:length=1", "lzss:length=9", "lzss:length=16"]);
}

#[test]
fn huffman() {
    agree(&["huffman"]);
}

/// [`agreed_content`] relies on this word.
#[test]
fn a_payload_that_decodes_to_other_content_fails_its_checksum() {
    let block = Block::new(kind_of("lzw"), b"AAAAAB", &[0x41, 0xff, 0xff, 0xc0]);
    let outcome = unpack(&Frame::new(9, vec![block]).to_bytes());
    assert!(matches!(outcome, Err(Error::DamagedFrame { fault, .. }) if fault.contains("checksum")), "{outcome:?}");
}
