//! A sound stream is never called damaged, whoever wrote it.

use std::collections::HashMap;

use lzwzip::recovery::{Checker, Verdict};
use lzwzip::{ClearPolicy, DecodeOptions, Effort, Format, Options};

use super::support::{Harm, STREAM_FORMATS, recover, verdict};
use crate::common::inputs::{Rng, mixed, noise, prose, records};
use crate::common::model::stream::Bits;

#[track_caller]
fn assert_sound(content: &[u8], options: &Options) {
    let packed = lzwzip::compress(content, options).unwrap();
    let verdict = verdict(packed.as_slice());
    assert!(matches!(verdict, Verdict::Passed | Verdict::EndsInZeros { .. }), "{options:?}: {verdict}");
    recover(&packed).assert_exact(content, &format!("{options:?}"));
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

/// A stream with no CLEAR, whose phrases are no longer than `longest` allows at each step.
fn not_greedy(content: &[u8], format: Format, mut longest: impl FnMut() -> usize) -> Vec<u8> {
    let mut bits = Bits::new(format);
    match format {
        Format::Unix => bits.put(0x90_9d_1f, 24),
        _ => bits.put(7, 3),
    }
    let mut entries: HashMap<(u32, u8), u32> = HashMap::new();
    let mut next_code = 257_u32;
    let mut rest = content;
    while let [first, after @ ..] = rest {
        let mut code = u32::from(*first);
        rest = after;
        for _ in 1..longest() {
            let Some(&longer) = rest.first().and_then(|&byte| entries.get(&(code, byte))) else { break };
            code = longer;
            rest = &rest[1..];
        }
        bits.put(code, (next_code - 1).ilog2() + 1);
        if let Some(&byte) = rest.first()
            && next_code < 1 << 16
        {
            entries.entry((code, byte)).or_insert(next_code);
            next_code += 1;
        }
    }
    bits.bytes
}

#[test]
fn a_stream_that_is_not_greedy_cannot_be_checked() {
    let mut rng = Rng(9);
    for format in STREAM_FORMATS {
        for content in [prose(1, 300), prose(2, 9000), records(3, 300_000), [vec![0; 900], prose(4, 50_000)].concat()] {
            for one_in in [1, 3, 20] {
                let packed = not_greedy(&content, format, || if rng.below(one_in) == 0 { 1 } else { usize::MAX });
                assert!(lzwzip::decompress(&packed, &DecodeOptions::new()).unwrap() == content);
                let case = format!("{format}, {} bytes, one in {one_in}", content.len());
                assert_eq!(verdict(packed.as_slice()), Verdict::NotGreedy, "{case}");
                // A classic stream of nothing but single zeros looks like a file that was never written.
                if !packed.starts_with(&[0; 16]) {
                    recover(&packed).assert_exact(&content, &case);
                }
            }
        }
        let content = prose(5, 200_000);
        for limit in [2, 4, 8] {
            let packed = not_greedy(&content, format, || limit);
            assert_eq!(verdict(packed.as_slice()), Verdict::NotGreedy, "phrases of up to {limit}");
            recover(&packed).assert_exact(&content, "short phrases");
        }
    }
}

#[test]
fn a_few_final_zeros_are_padding_and_many_are_an_unfinished_download() {
    let content = prose(1, 40_000);
    for format in STREAM_FORMATS {
        let packed = lzwzip::compress(&content, &Options::new().format(format)).unwrap();
        // A classic stream that ends in fewer zeros has more likely been cut within a code.
        let fewest = if format == Format::Classic { 4 } else { 1 };
        for zeros in [fewest, fewest + 1, fewest + 2, 9, 512, 10_240, 65_000] {
            let padded = [packed.clone(), vec![0; zeros]].concat();
            assert_eq!(verdict(padded.as_slice()), Verdict::Passed);
            let recovered = recover(&padded);
            assert!(!recovered.is_loss(), "{}", recovered.report());
            assert!(matches!(recovered.output.strip_prefix(&content[..]), Some([] | [0] | [0, 0])));
        }
        for zeros in [66_000, 3_000_000] {
            let unfinished = [&packed[..9001], &vec![0; zeros]].concat();
            assert!(matches!(verdict(unfinished.as_slice()), Verdict::Unfinished { offset: 9000..=9001, .. }));
            let recovered = recover(&unfinished);
            assert!(
                recovered.is_loss() && recovered.report().contains("unfinished download"),
                "{}",
                recovered.report()
            );
            assert!(recovered.output.len() < content.len() && content.starts_with(recovered.exact_parts()[0]));
        }
    }
}

#[test]
fn zeros_that_a_full_dictionary_spells_one_by_one_are_content() {
    let content = [prose(1, 20_000), vec![0; 100_000]].concat();
    let packed = lzwzip::compress(&content, &Options::new().max_bits(10).clear(ClearPolicy::Never)).unwrap();
    let verdict = verdict(packed.as_slice());
    assert!(matches!(verdict, Verdict::EndsInZeros { .. }) && !verdict.is_damage());
    recover(&packed).assert_exact(&content, "final zeros");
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
