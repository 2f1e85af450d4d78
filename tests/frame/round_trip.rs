//! What the library writes, both the library and the model decode.

use lzwzip::{ClearPolicy, DecodeOptions, Decoder, Effort, Method, Options};

use crate::common::frames::{METHODS, assert_both_decode, block_of, frame, kind_of, method, pack};
use crate::common::inputs::{mixed, noise, periodic, prose, records};

fn samples(seed: u64, len: usize) -> [(&'static str, Vec<u8>); 8] {
    [
        ("empty", Vec::new()),
        ("tiny", prose(seed, 1 + seed as usize % 40)),
        ("prose", prose(seed, len)),
        ("noise", noise(seed, len / 8)),
        ("run", vec![seed as u8; len]),
        ("periodic", periodic(seed, 2 + seed as usize % 300, len)),
        ("records", records(seed, len)),
        ("mixed", mixed(seed, len)),
    ]
}

fn round_trip(options: &Options, seed: u64, len: usize) {
    for (name, input) in samples(seed, len) {
        assert_both_decode(&pack(&input, options), &input, &format!("{name}, seed {seed}, {options:?}"));
    }
}

#[test]
fn every_method_is_tested_and_writes_its_own_kind() {
    assert_eq!(Method::all().map(|method| method.to_string()).collect::<Vec<_>>(), METHODS);
    for name in METHODS {
        assert_eq!(block_of(&records(1, 20_000), &method(name)).kind, kind_of(name), "{name}");
    }
}

#[test]
fn every_method_at_every_width() {
    for name in METHODS {
        (9..=24).for_each(|bits| round_trip(&method(name).max_bits(bits), bits.into(), 20_000));
    }
}

#[test]
fn every_method_on_inputs_that_fill_its_default_dictionary() {
    let input = [mixed(2, 300_000), prose(2, 600_000)].concat();
    for name in METHODS {
        assert_both_decode(&pack(&input, &method(name)), &input, name);
    }
}

#[test]
fn every_method_on_every_short_length() {
    let input = periodic(3, 3, 150);
    for name in METHODS {
        for len in 0..=input.len() {
            assert_both_decode(&pack(&input[..len], &method(name)), &input[..len], &format!("{name}, {len} bytes"));
        }
    }
}

#[test]
fn every_method_on_phrases_longer_than_the_dictionary() {
    let input = [vec![7; 500_000], prose(4, 3000), vec![7; 200_000]].concat();
    for name in METHODS {
        assert_both_decode(&pack(&input, &method(name).max_bits(9)), &input, name);
    }
}

#[test]
fn lzap_on_phrases_of_more_than_a_megabyte() {
    let input = [vec![7; 8_000_000], vec![8], vec![7; 1_400_000], vec![9]].concat();
    assert_both_decode(&pack(&input, &method("lzap").max_bits(24)), &input, "long runs");
}

#[test]
fn the_parameters_of_lzw_prune() {
    let settings = [
        "step=1,threshold=0",
        "threshold=-1000",
        "step=50,uses=0",
        "step=50,uses=3",
        "step=50,cap=0",
        "uses=1,cap=6",
        "cap=24",
    ];
    for (seed, setting) in (0..).zip(settings) {
        let options = method(&format!("lzw-prune:{setting}"));
        [9, 11].into_iter().for_each(|bits| round_trip(&options.clone().max_bits(bits), seed, 40_000));
    }
}

#[test]
fn a_pruned_dictionary_is_the_same_in_the_model() {
    let input = mixed(5, 100_000);
    let packed = pack(&input, &method("lzw-prune:step=50,cap=7").max_bits(9));
    let mut decoder = Decoder::new(packed.as_slice(), &DecodeOptions::new());
    std::io::copy(&mut decoder, &mut std::io::sink()).unwrap();
    assert!(decoder.stats().clears > 5, "{:?}", decoder.stats());
    assert_both_decode(&packed, &input, "many prunes");
}

#[test]
fn the_parameter_of_lzss() {
    for length in 1..=16 {
        let options = method(&format!("lzss:length={length}"));
        round_trip(&options, length, 10_000);
        // A run is one literal and then the longest matches, each of 13 bits and its length.
        let (matches, payload) = (10, |run: usize| block_of(&vec![7; run], &options).payload);
        let bits = 8 + 9 + matches * (13 + length as usize);
        assert_eq!(payload(1 + matches * ((1 << length) + 2)).len(), bits.div_ceil(8), "length {length}");
    }
}

#[test]
fn every_clear_policy() {
    use ClearPolicy::{Expansion, Full, Never, Ratio, Recent, Unix};
    for name in ["lzw", "lzw-fixed", "lzw-huffman"] {
        for (seed, policy) in (0..).zip([Expansion, Unix, Full, Ratio(1), Ratio(100), Recent(5), Never]) {
            [9, 12].into_iter().for_each(|bits| round_trip(&method(name).max_bits(bits).clear(policy), seed, 50_000));
        }
    }
}

#[test]
fn the_best_effort() {
    let best = frame().effort(Effort::Best);
    round_trip(&best, 6, 60_000);
    (9..=24).for_each(|bits| round_trip(&best.clone().max_bits(bits), bits.into(), 5000));
}
