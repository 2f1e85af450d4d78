//! The five promises, on files of every format, writer and size, with padding, joins and damage.
//!
//! `LZWZIP_SEED` chooses other cases.

use std::env;

use lzwzip::recovery::Grade;
use lzwzip::{ClearPolicy, Effort, Format, Options};

use super::support::Harm;
use super::tar::archive;
use crate::common::frames::pack;
use crate::common::inputs::{Rng, mixed, noise, prose, records};
use crate::common::model::writers::Writer;
use crate::common::promises::{assert_kept, assert_kept_for_padded, assert_kept_for_sound};

struct Sample {
    content: Vec<u8>,
    packed: Vec<u8>,
    case: String,
}

fn rng(test: u64) -> Rng {
    Rng(test + 100 * env::var("LZWZIP_SEED").map_or(0, |seed| seed.parse().unwrap()))
}

/// Text with runs of NULs and bytes above 127, which the early writers handle in their own ways.
fn padded_text(rng: &mut Rng, len: usize) -> Vec<u8> {
    let mut bytes = prose(rng.word(), len);
    for _ in 0..len / 300 {
        let start = rng.below(len);
        let end = len.min(start + rng.size(9));
        bytes[start..end].fill(rng.pick(&[0, 0, 0, 0xe9]));
    }
    bytes
}

fn content(rng: &mut Rng) -> Vec<u8> {
    let len = 1 + if rng.below(3) == 0 { rng.below(200_000) } else { rng.size(15) };
    let seed = rng.word();
    match rng.below(7) {
        0 => noise(seed, len),
        1 => records(seed, len),
        2 => prose(seed, len),
        3 => mixed(seed, len),
        4 => archive(&[padded_text(rng, len), Vec::new(), records(seed, len / 3)]),
        _ => padded_text(rng, len),
    }
}

fn sample(rng: &mut Rng) -> Sample {
    let content = content(rng);
    let format = rng.pick(&[Format::Classic, Format::Unix, Format::Unix, Format::Frame]);
    let bits = rng.pick(&[10, 11, 12, 12, 13, 16, 16]);
    let one_in = rng.pick(&[1, 30, 3000]);
    let writer = match (rng.below(6), format) {
        (0, Format::Unix) => Some(Writer::Version2),
        (1 | 2, Format::Unix) => Some(Writer::Version4(one_in)),
        (3, Format::Unix | Format::Classic) => Some(Writer::Optimiser(one_in)),
        _ => None,
    };
    let options = Options::new().format(format).max_bits(bits - rng.below(2) as u32);
    let options = match rng.below(5) {
        0 if format != Format::Frame => options.effort(Effort::Best),
        1 => options.clear(rng.pick(&[ClearPolicy::Full, ClearPolicy::Adaptive, ClearPolicy::Never])),
        _ => options,
    };
    let (packed, how) = match writer {
        Some(writer) => (writer.compress(&content, format, bits, rng), format!("{writer:?}, {format}, {bits} bits")),
        None => (pack(&content, &options), format!("{options:?}")),
    };
    Sample { case: format!("{} bytes by {how}", content.len()), content, packed }
}

#[test]
fn a_sound_file_is_never_called_damaged_and_comes_back_whole() {
    let mut rng = rng(1);
    for _ in 0..500 {
        let Sample { content, packed, case } = sample(&mut rng);
        let report = assert_kept_for_sound(&packed, &content, &case);
        assert_eq!(report.grade(), Grade::Sound, "{case}: {report}");
    }
}

#[test]
fn zeros_at_the_end_are_never_dropped() {
    let mut rng = rng(2);
    for _ in 0..300 {
        let Sample { content, packed, case } = sample(&mut rng);
        let unit = rng.pick(&[2, 128, 512, 10_240, 131_072]);
        assert_kept_for_padded(&packed, packed.len().next_multiple_of(unit) - packed.len(), &content, &case);
    }
}

#[test]
fn what_is_said_of_a_damaged_file_is_true() {
    let mut rng = rng(3);
    for _ in 0..700 {
        let Sample { content, packed, case } = sample(&mut rng);
        let offset = if rng.below(8) == 0 { rng.size(4).min(packed.len() - 1) } else { rng.below(packed.len()) };
        let rest = packed.len() - offset;
        let len = (1 + rng.size(13)).min(rest);
        let harms = [Harm::FlippedBit, Harm::Garbled(len), Harm::Zeroed(len), Harm::Lost(len), Harm::Added(len)];
        let harm = if rng.below(8) == 0 { Harm::Lost(rest) } else { rng.pick(&harms) };
        assert_kept(&harm.apply(&packed, offset, &mut rng), Some(&content), &format!("{case}, {harm:?} at {offset}"));
    }
}

#[test]
fn what_is_said_of_joined_files_is_true() {
    let mut rng = rng(4);
    for _ in 0..300 {
        let [first, second] = [sample(&mut rng), sample(&mut rng)];
        let content = [first.content, second.content].concat();
        assert_kept(
            &[first.packed, second.packed].concat(),
            Some(&content),
            &format!("{} and {}", first.case, second.case),
        );
    }
}

#[test]
fn what_is_said_of_a_file_that_was_sent_as_text_or_mail_is_true() {
    let mut rng = rng(5);
    for _ in 0..300 {
        let Sample { content, packed, case } = sample(&mut rng);
        let header = rng.pick(&["", "Subject: data\n\n"]);
        let line_end = rng.pick(&["\n", "\r\n"]);
        let mail = [header.as_bytes(), &packed].concat();
        let sent = mail.split(|&byte| byte == b'\n').collect::<Vec<_>>().join(line_end.as_bytes());
        assert_kept(&sent, Some(&content), &format!("{case}, {header:?}, {line_end:?}"));
    }
}
