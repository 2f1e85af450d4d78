//! The compressor against the plain model. Its unit tests check that each fast path runs.

use lzwzip::{ClearPolicy, Format, Options};

use super::support::{POLICIES, STREAMS, compress_in_pieces};
use crate::common::inputs::{Rng, mixed, noise, periodic, prose};
use crate::common::model::stream as model;

#[track_caller]
fn assert_as_model(input: &[u8], format: Format, bits: u32, policy: ClearPolicy, rng: &mut Rng) {
    let options = Options::new().format(format).max_bits(bits).clear(policy).threads(rng.pick(&[1, 2, 5]));
    let (ours, model) = (compress_in_pieces(input, &options, rng), model::compress(input, format, bits, policy));
    assert!(ours.0 == model.0, "other bytes for {} with {options:?}", input.len());
    assert!(ours.1 == model.1, "other events for {} with {options:?}", input.len());
}

#[test]
fn every_width_and_policy() {
    let mut rng = Rng(1);
    for (bits, policy) in (9..=16).flat_map(|bits| POLICIES.map(|policy| (bits, policy))) {
        for format in STREAMS {
            let input = mixed(rng.word(), (150_000 << ((bits - 9) / 3)) + rng.below(300_000));
            assert_as_model(&input, format, bits, policy, &mut rng);
        }
    }
}

#[test]
fn short_inputs() {
    let mut rng = Rng(2);
    for _ in 0..1000 {
        let input = mixed(rng.word(), rng.size(13));
        assert_as_model(&input, rng.pick(&STREAMS), 9 + rng.below(8) as u32, rng.pick(&POLICIES), &mut rng);
    }
}

#[test]
fn a_full_dictionary_on_periodic_input() {
    let mut rng = Rng(3);
    for (bits, period) in [(9, 1), (9, 2), (10, 3), (10, 7), (11, 64), (12, 1021)] {
        for (format, policy) in [(Format::Classic, ClearPolicy::Expansion), (Format::Unix, ClearPolicy::Unix)] {
            assert_as_model(&periodic(4, period, 1_500_000), format, bits, policy, &mut rng);
        }
    }
}

#[test]
fn a_wide_dictionary_that_lasts_long_and_is_then_cleared() {
    let (input, mut rng) = ([prose(8, 2_000_000), noise(8, 2_000_000)].concat(), Rng(8));
    for (bits, policy) in [(15, ClearPolicy::Expansion), (16, ClearPolicy::Expansion), (16, ClearPolicy::Recent(30))] {
        assert_as_model(&input, Format::Classic, bits, policy, &mut rng);
    }
}

#[test]
fn long_epochs_give_the_same_bytes_on_any_number_of_threads() {
    let input: Vec<u8> =
        (0..5).flat_map(|seed| [prose(seed, 3_000_000), noise(seed, 20_000 << seed)].concat()).collect();
    let model = model::compress(&input, Format::Unix, 15, ClearPolicy::Unix);
    assert!(model.1.iter().filter(|line| line.0 == "CL").count() >= 5, "the input no longer tests this");
    for threads in [2, 3, 8] {
        let options = Options::new().format(Format::Unix).max_bits(15).threads(threads);
        assert!(compress_in_pieces(&input, &options, &mut Rng(threads as u64)) == model);
    }
}

#[test]
fn clears_again_and_again_just_after_the_dictionary_fills() {
    let mut rng = Rng(4);
    let round = |seed| [prose(seed, 130_000), noise(seed, 200_000 + 9000 * seed as usize)].concat();
    let input: Vec<u8> = (0..10).flat_map(round).collect();
    for (bits, policy) in [(12, ClearPolicy::Expansion), (13, ClearPolicy::Expansion), (12, ClearPolicy::Unix)] {
        let clears =
            model::compress(&input, Format::Classic, bits, policy).1.iter().filter(|line| line.0 == "CL").count();
        assert!(clears >= 10, "the input no longer tests this");
        assert_as_model(&input, Format::Classic, bits, policy, &mut rng);
    }
}

#[test]
fn the_unix_policy_changes_its_formula_after_eight_megabytes() {
    let input: Vec<u8> = (0..12).flat_map(|seed| mixed(seed, 800_000)).collect();
    assert_as_model(&input, Format::Unix, 14, ClearPolicy::Unix, &mut Rng(5));
}

#[test]
fn the_unix_policy_never_writes_clear_at_the_very_end() {
    let (input, mut rng) = ([prose(6, 90_000), noise(6, 40_000)].concat(), Rng(6));
    let lines = model::compress(&input, Format::Unix, 10, ClearPolicy::Unix).1;
    let clears: Vec<usize> = lines.iter().filter(|line| line.0 == "CL").map(|line| line.1 as usize).collect();
    assert!(!clears.is_empty());
    for end in clears.iter().flat_map(|read| read - 1..=read + 1) {
        assert_as_model(&input[..end], Format::Unix, 10, ClearPolicy::Unix, &mut rng);
    }
}

#[test]
fn each_format_has_its_own_default_policy() {
    let input = mixed(7, 900_000);
    for (format, policy) in [(Format::Classic, ClearPolicy::Expansion), (Format::Unix, ClearPolicy::Unix)] {
        let packed = lzwzip::compress(&input, &Options::new().format(format)).unwrap();
        assert!(packed == model::compress(&input, format, 16, policy).0);
    }
}
