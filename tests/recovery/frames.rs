//! Frames: one wrong byte is repaired, and other damage costs only the blocks that it hit.

use lzwzip::{DecodeOptions, Error, recovery};

use super::support::{Harm, has_in_order, recover};
use crate::common::frames::{BLOCK, METHODS, block_of, frame, method, pack};
use crate::common::inputs::{Rng, noise, prose};
use crate::common::model::frame::{Block, Frame};

/// A frame of four short blocks, of which the third is stored.
struct Sample {
    contents: [Vec<u8>; 4],
    records: Vec<Vec<u8>>,
}

impl Sample {
    fn new(spec: &str, len: usize) -> Self {
        let contents = [prose(1, len), prose(2, len + 1), noise(3, len / 4), prose(4, len + 3)];
        let blocks = contents.iter().map(|content| block_of(content, &method(spec).max_bits(10))).collect();
        Self { records: Frame::new(10, blocks).records(), contents }
    }

    /// The offset of a block, counted from 0. After the last comes the end record.
    fn start_of(&self, block: usize) -> usize {
        self.records[..=block].iter().map(Vec::len).sum()
    }
}

#[test]
fn any_one_wrong_byte_is_repaired() {
    let mut rng = Rng(1);
    let sample = Sample::new("lzw", 700);
    let packed = sample.records.concat();
    for offset in 0..packed.len() {
        let mut damaged = packed.clone();
        damaged[offset] ^= 1 + rng.below(255) as u8;
        let recovered = recover(&damaged);
        let stored_payload = sample.start_of(2) + 13..sample.start_of(3) - 4;
        assert!(recovered.output == sample.contents.concat(), "offset {offset}");
        assert_eq!(recovered.is_loss(), stored_payload.contains(&offset), "offset {offset}");
        assert!(recovered.findings.len() == 1 && recovered.findings[0].input.contains(&(offset as u64)));
    }
}

#[test]
fn a_wrong_byte_is_repaired_in_every_record_at_once_for_every_method() {
    let mut rng = Rng(2);
    for spec in METHODS.repeat(8) {
        let mut sample = Sample::new(spec, 3000);
        recover(&sample.records.concat()).assert_exact(&sample.contents.concat(), spec);
        for record in &mut sample.records {
            let offset = if rng.below(2) == 0 { rng.below(12) } else { record.len() - 1 - rng.size(10) % record.len() };
            record[offset] ^= 1 + rng.below(255) as u8;
        }
        assert!(recover(&sample.records.concat()).output == sample.contents.concat(), "{spec}");
    }
}

#[test]
fn only_the_blocks_that_were_hit_are_lost() {
    let mut rng = Rng(3);
    let sample = Sample::new("lzw", 4000);
    let packed = sample.records.concat();
    let edges = (0..=4).flat_map(|block| sample.start_of(block) - 12..sample.start_of(block) + 12);
    for offset in edges.chain((0..packed.len()).step_by(97)) {
        for harm in
            [Harm::Garbled(9), Harm::Garbled(512), Harm::Zeroed(2000), Harm::Lost(1), Harm::Lost(512), Harm::Added(301)]
        {
            if offset + harm.reach() > packed.len() {
                continue;
            }
            let recovered = recover(&harm.apply(&packed, offset, &mut rng));
            let is_spared = |block: &usize| {
                sample.start_of(block + 1) <= offset || sample.start_of(*block) >= offset + harm.reach()
            };
            let spared = (0..4).filter(is_spared).map(|block| sample.contents[block].as_slice());
            let case = format!("{harm:?} at {offset}:\n{}", recovered.report());
            assert!(has_in_order(&recovered.output, spared), "{case}");
            assert!(recovered.is_loss() || recovered.output == sample.contents.concat(), "{case}");
            assert!(has_in_order(&sample.contents.concat(), recovered.exact_parts()), "{case}");
        }
    }
}

#[test]
fn a_repair_that_no_second_checksum_confirms_is_never_called_exact() {
    let mut rng = Rng(6);
    let content = noise(1, BLOCK);
    let packed = pack(&content, &frame());
    let mut false_repairs = 0;
    for _ in 0..60 {
        let recovered = recover(&Harm::Garbled(512).apply(&packed, 1000, &mut rng));
        assert_eq!(recovered.findings[0].output, 0..BLOCK as u64, "{}", recovered.report());
        assert!(recovered.is_loss() && !recovered.report().contains("exact"), "{}", recovered.report());
        false_repairs += usize::from(recovered.report().contains("was changed to fit"));
    }
    assert!(false_repairs > 0);

    let mut damaged = packed.clone();
    damaged[1000] ^= 4;
    let recovered = recover(&damaged);
    assert!(recovered.output == content && recovered.is_loss(), "{}", recovered.report());
}

#[test]
fn zeros_stand_for_a_lost_block() {
    let mut rng = Rng(4);
    let mut content = prose(1, 2 * BLOCK + 5000);
    let packed = pack(&content, &frame());
    content[BLOCK..2 * BLOCK].fill(0);
    for harm in [Harm::Garbled(512), Harm::Lost(512), Harm::Added(301)] {
        let recovered = recover(&harm.apply(&packed, packed.len() * 3 / 4, &mut rng));
        assert!(recovered.output == content && recovered.is_loss());
        assert_eq!(recovered.findings[0].output, BLOCK as u64..2 * BLOCK as u64);
        assert_eq!(recovered.findings.len(), 1, "{}", recovered.report());
    }
}

#[test]
fn whole_records_that_are_missing_or_swapped_are_a_loss() {
    let sample = Sample::new("lzw", 700);
    for order in [
        &[0, 1, 3, 4, 5][..],
        &[0, 2, 3, 4, 5],
        &[0, 1, 2, 3, 5],
        &[0, 1, 3, 2, 4, 5],
        &[0, 1, 2, 2, 3, 4, 5],
        &[0, 1, 2],
    ] {
        let packed: Vec<u8> = order.iter().flat_map(|&record| sample.records[record].clone()).collect();
        let recovered = recover(&packed);
        let blocks = order
            .iter()
            .filter(|record| (1..=4).contains(*record))
            .map(|record| sample.contents[record - 1].as_slice());
        assert!(recovered.is_loss() && has_in_order(&recovered.output, blocks), "{order:?}:\n{}", recovered.report());
    }
}

#[test]
fn junk_between_records_and_a_destroyed_header_lose_nothing() {
    let mut rng = Rng(5);
    let sample = Sample::new("lzw", 4000);
    let packed = sample.records.concat();
    let content = sample.contents.concat();
    recover(&Harm::Added(301).apply(&packed, sample.start_of(2), &mut rng)).assert_exact(&content, "junk");
    recover(&Harm::Garbled(12).apply(&packed, 0, &mut rng)).assert_exact(&content, "header");
    recover(&Harm::Garbled(4).apply(&packed, sample.start_of(2) - 4, &mut rng)).assert_exact(&content, "check");
    recover(&[&packed[..], &packed, &[0; 900]].concat()).assert_exact(&content.repeat(2), "joined and padded");
}

#[test]
fn bytes_that_may_be_the_rest_of_a_frame_are_a_loss() {
    let sample = Sample::new("lzw", 4000);
    let packed = sample.records.concat();
    let recovered = recover(&Harm::Added(301).apply(&packed, 0, &mut Rng(5)));
    assert!(recovered.output == sample.contents.concat() && recovered.is_loss());
    assert!((1..60).all(|len| recover(&packed[packed.len() - len..]).is_loss()));
}

#[test]
fn a_frame_within_a_lost_stored_block_is_not_taken_for_content() {
    let inner = [noise(1, 500), Sample::new("lzw", 700).records.concat()].concat();
    let mut packed = Frame::new(16, vec![Block::stored(&inner), Block::stored(b"end")]).to_bytes();
    packed[100..110].fill(0);
    assert!(recover(&packed).output == [vec![0; inner.len()], b"end".to_vec()].concat());
}

#[test]
fn a_frame_of_a_later_release_is_not_called_damaged() {
    let refusal =
        |frame: Frame| recovery::recover(frame.to_bytes().as_slice(), Vec::new(), &DecodeOptions::new(), |_| {});
    assert!(matches!(refusal(Frame { version: 2, ..Frame::new(16, vec![]) }), Err(Error::UnknownVersion { .. })));
    assert!(matches!(refusal(Frame::new(16, vec![Block::new(77, b"abc", b"a")])), Err(Error::UnknownMethod { .. })));
}
