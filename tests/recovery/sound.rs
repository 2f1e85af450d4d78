//! A sound stream is never called damaged, whoever wrote it.

use std::collections::HashSet;
use std::panic::{RefUnwindSafe, UnwindSafe};

use lzwzip::recovery::{Checker, Grade, Reason, Verdict};
use lzwzip::{ClearPolicy, Codes, DecodeOptions, Effort, Format, Meaning, Options};

use super::support::{Harm, STREAM_FORMATS, recover, report, verdict};
use crate::common::inputs::{Rng, mixed, noise, prose, records};
use crate::common::model::writers::Writer;
use crate::common::promises::{agreed_report, assert_kept_for_sound};

#[track_caller]
fn assert_sound(content: &[u8], options: &Options) {
    let packed = lzwzip::compress(content, options).unwrap();
    assert_eq!(assert_kept_for_sound(&packed, content, &format!("{options:?}")).grade(), Grade::Sound);
}

#[test]
fn every_clear_policy_and_width_passes() {
    use ClearPolicy::*;
    let mut rng = Rng(1);
    for policy in [Expansion, Unix, Full, Ratio(5), Recent(5), Adaptive, Never] {
        for format in STREAM_FORMATS {
            for bits in 9..=16 {
                assert_sound(
                    &mixed(rng.word(), rng.size(18)),
                    &Options::new().format(format).max_bits(bits).clear(policy),
                );
            }
        }
    }
}

#[test]
fn the_other_efforts_pass() {
    for format in STREAM_FORMATS {
        let options = Options::new().format(format);
        for bits in [9, 10, 12, 14] {
            for content in [mixed(bits.into(), 150_000), prose(3, 100_000), records(4, 100_000)] {
                assert_sound(&content, &options.clone().max_bits(bits).effort(Effort::Best));
            }
        }
        assert_sound(&prose(5, 600_000), &options.clone().effort(Effort::Best));
        assert_sound(&mixed(6, 2_500_000), &options.effort(Effort::Independent));
    }
}

#[test]
fn short_streams_pass() {
    for len in 0..400 {
        for format in STREAM_FORMATS {
            for content in [noise(len as u64, len), prose(1, len), vec![0; len]] {
                assert_sound(&content, &Options::new().format(format));
            }
        }
    }
}

/// Among 9-bit codes, the codes after such a header are valid for the stream that it seems to begin.
#[test]
fn a_header_that_codes_spell_by_chance_is_no_join() {
    let mut rng = Rng(7);
    for tail_len in [20, 200, 2000] {
        // The last three codes of a group of eight end in 1f 9d 90 if they are 248, 116 and 289.
        let mut content = noise(rng.word(), 109);
        content.extend([248, 116]);
        content.extend_from_within(289 - 257..289 - 255);
        content.extend(noise(rng.word(), tail_len));
        let options = Options::new().format(Format::Unix);
        assert_eq!(lzwzip::compress(&content, &options).unwrap()[126..129], [0x1f, 0x9d, 0x90]);
        assert_sound(&content, &options);
    }
}

#[test]
fn a_stream_that_is_not_greedy_is_doubtful_and_comes_back_whole() {
    let mut rng = Rng(9);
    let mut assert_not_greedy = |writer: Writer, content: &[u8]| {
        for format in STREAM_FORMATS {
            let packed = writer.compress(content, format, 16, &mut rng);
            let case = format!("{writer:?}, {format}, {} bytes", content.len());
            assert!(
                matches!(assert_kept_for_sound(&packed, content, &case).reasons[..], [Reason::NotGreedy]),
                "{case}"
            );
            assert_eq!(verdict(packed.as_slice()), Verdict::NotGreedy, "{case}");
            assert_eq!(recover(&packed).grade(), Grade::Doubtful, "{case}");
        }
    };
    for content in [prose(1, 300), prose(2, 9000), records(3, 300_000), [vec![0; 900], prose(4, 50_000)].concat()] {
        for one_in in [1, 3, 20] {
            assert_not_greedy(Writer::Careless(one_in), &content);
        }
    }
    for limit in [2, 4, 8] {
        assert_not_greedy(Writer::ShortPhrases(limit), &prose(5, 200_000));
    }
}

#[test]
fn damage_to_the_files_of_early_writers_and_optimisers_is_still_noticed() {
    let mut rng = Rng(4);
    let content: Vec<u8> =
        prose(1, 150_000).chunks(900).flat_map(|text| [text, &[0; 60], &[0xe9; 9]].concat()).collect();
    for writer in [Writer::Version2, Writer::Version4(500), Writer::Optimiser(1), Writer::Optimiser(2000)] {
        let packed = writer.compress(&content, Format::Unix, 13, &mut rng);
        assert!(first_phrase_that_could_be_longer(&packed).is_some(), "{writer:?} was greedy");
        assert_eq!(report(&packed).grade(), Grade::Sound, "{writer:?}");
        for harm in [Harm::Garbled(512), Harm::Lost(1), Harm::Added(301)].repeat(10) {
            let offset = 5000 + rng.below(packed.len() - 10_000);
            let grade = report(&harm.apply(&packed, offset, &mut rng)).grade();
            assert_eq!(grade, Grade::Damaged, "{writer:?}, {harm:?} at {offset}");
        }
    }
}

#[test]
fn garbage_in_a_file_of_compress_2_is_noticed_even_if_its_dictionary_is_of_noise() {
    let mut rng = Rng(5);
    let content = [noise(1, 200_000), prose(2, 200_000)].concat();
    let packed = Writer::Version2.compress(&content, Format::Unix, 16, &mut rng);
    assert_eq!(assert_kept_for_sound(&packed, &content, "compress 2.0").grade(), Grade::Sound);
    for _ in 0..30 {
        let offset = packed.len() / 2 + rng.below(packed.len() / 3);
        let grade = report(&Harm::Garbled(128).apply(&packed, offset, &mut rng)).grade();
        assert_eq!(grade, Grade::Damaged, "at {offset}");
    }
}

/// The greedy rule on whole phrases, with no exception for any writer. It gives the offset of the code after the phrase.
fn first_phrase_that_could_be_longer(packed: &[u8]) -> Option<u64> {
    let mut entries = HashSet::new();
    let mut previous = None::<Vec<u8>>;
    for info in Codes::new(packed, &DecodeOptions::new()).unwrap().flatten() {
        let Meaning::Phrase(phrase) = info.meaning else {
            entries.clear();
            previous = None;
            continue;
        };
        if previous.is_some_and(|previous| entries.contains(&[&previous, &phrase[..1]].concat())) {
            return Some(info.bit_offset / 8);
        }
        entries.extend(info.added.map(|(_, entry)| entry));
        previous = Some(phrase);
    }
    None
}

#[test]
fn the_check_finds_the_breaks_that_the_plain_rule_finds() {
    let mut rng = Rng(5);
    let (mut breaks, mut same) = (0, 0);
    for round in 0..300 {
        let options =
            Options::new().format(rng.pick(&STREAM_FORMATS)).max_bits(10 + round % 4).clear(ClearPolicy::Unix);
        let packed = lzwzip::compress(&prose(rng.word(), 40_000), &options).unwrap();
        let damaged = rng.pick(&Harm::USUAL).apply(&packed, 4000 + rng.below(packed.len() - 9000), &mut rng);
        let found = report(&damaged).reasons.iter().find_map(|reason| match *reason {
            Reason::BreaksRule { offset, .. } => Some(offset),
            _ => None,
        });
        let expected = first_phrase_that_could_be_longer(&damaged);
        // The check goes on after a phrase that an optimiser could have cut.
        assert!(found.is_none() || (expected.is_some() && found >= expected), "round {round}");
        breaks += u32::from(expected.is_some());
        same += u32::from(expected.is_some() && found == expected);
    }
    assert!(breaks > 100 && same * 4 > breaks * 3, "{same} of {breaks}");
}

#[test]
fn the_threads_find_what_one_finds_in_any_epoch() {
    let mut rng = Rng(6);
    let content = prose(1, 5_000_000);
    for policy in [ClearPolicy::Full, ClearPolicy::Never] {
        let packed =
            lzwzip::compress(&content, &Options::new().format(Format::Unix).max_bits(12).clear(policy)).unwrap();
        for offset in (50_000..packed.len() - 2000).step_by(300_000) {
            let report = agreed_report(&Harm::Garbled(512).apply(&packed, offset, &mut rng), 1 << 20).unwrap();
            assert!(report.offset().is_some_and(|found| found.abs_diff(offset as u64) < 512), "{offset}: {report}");
        }
    }
}

#[test]
fn a_few_final_zeros_may_be_padding_and_many_are_a_doubt() {
    let content = prose(1, 40_000);
    for format in STREAM_FORMATS {
        let packed = lzwzip::compress(&content, &Options::new().format(format)).unwrap();
        for zeros in [1, 2, 3, 9, 512, 10_240, 65_000] {
            assert_eq!(verdict([packed.clone(), vec![0; zeros]].concat().as_slice()), Verdict::Passed);
        }
        assert!(recover(&[packed.clone(), vec![0; 512]].concat()).report().contains("may be padding"));
        for zeros in [66_000, 3_000_000] {
            let unfinished = [&packed[..9001], &vec![0; zeros]].concat();
            assert!(matches!(verdict(unfinished.as_slice()), Verdict::EndsInZeros { offset: 9000..=9001, .. }));
            let recovered = recover(&unfinished);
            let report = recovered.report();
            assert!(recovered.grade() == Grade::Doubtful && report.contains("unfinished download"), "{report}");
            assert!(recovered.output.len() > zeros / 2 && content.starts_with(recovered.exact_parts()[0]), "{report}");
        }
    }
    assert_eq!(report(&[0; 900]).grade(), Grade::Damaged);
}

#[test]
fn the_padding_of_xmodem_is_named() {
    for format in [Format::Unix, Format::Classic, Format::Frame] {
        for len in [300, 5000, 90_000] {
            let content = prose(1, len);
            let mut padded = lzwzip::compress(&content, &Options::new().format(format).max_bits(13)).unwrap();
            padded.resize((padded.len() + 3).next_multiple_of(128), 0x1a);
            assert!(report(&padded).to_string().contains("XMODEM"), "{format}, {len}");
            let recovered = recover(&padded);
            let case = format!("{format}, {len}:\n{}", recovered.report());
            assert!(recovered.output.starts_with(&content) && recovered.grade() > Grade::Sound, "{case}");
            assert!(case.contains("XMODEM") && content.starts_with(recovered.exact_parts()[0]), "{case}");
        }
    }
}

#[test]
fn a_checker_can_cross_threads_and_unwinding() {
    fn assert_usable<T: Send + Sync + UnwindSafe + RefUnwindSafe + Default>() -> T {
        T::default()
    }
    assert_eq!(assert_usable::<Checker>().finish(), Verdict::Passed);
}

#[test]
fn zeros_that_a_full_dictionary_spells_one_by_one_are_content() {
    let content = [prose(1, 20_000), vec![0; 100_000]].concat();
    let packed = lzwzip::compress(&content, &Options::new().max_bits(10).clear(ClearPolicy::Never)).unwrap();
    let verdict = verdict(packed.as_slice());
    assert!(matches!(verdict, Verdict::EndsInZeros { .. }) && !verdict.is_damage());
    assert!(recover(&packed).output == content);
}

#[test]
fn the_verdict_does_not_depend_on_the_size_of_the_pieces() {
    let mut rng = Rng(3);
    let packed = lzwzip::compress(&prose(1, 60_000), &Options::new().max_bits(11).effort(Effort::Best)).unwrap();
    let padded = [packed.clone(), vec![0; 700]].concat();
    for input in [Harm::Zeroed(600).apply(&packed, 900, &mut rng), Harm::Lost(1).apply(&packed, 9000, &mut rng), padded]
    {
        let mut checker = Checker::new();
        for &byte in &input {
            checker.update(&[byte]);
        }
        assert_eq!(checker.finish(), verdict(input.as_slice()));
    }
}
