//! The trie's parse against the table's. Each test also checks that the path which it is named for has run.

use super::*;
use crate::testing::scrambled;

/// Words from a small vocabulary, which changes with the `seed`.
fn words(seed: u64, len: usize) -> Vec<u8> {
    let word = |index: u64| {
        let letters = scrambled(seed * 1000 + (scrambled(index) >> 32) % 700).to_be_bytes();
        letters.into_iter().take(2 + usize::from(letters[5] % 4)).map(|byte| b'a' + byte % 26).chain([b' '])
    };
    (0..).flat_map(word).take(len).collect()
}

fn with_table_alone(widths: CodeWidths, policy: ClearPolicy, input: &[u8]) -> CodeBuffer<u16> {
    let mut compressor = Compressor::new(widths, policy);
    let mut out = CodeBuffer::default();
    compressor.feed_without_trie(input, &mut out);
    out.codes.extend(compressor.open_code());
    out
}

/// What happened to the chunks of an input.
#[derive(Debug, Default)]
struct Paths {
    speculated: usize,
    /// The chunks whose speculation was made with the trie of an earlier epoch.
    outdated: usize,
    lanes_met: usize,
    lanes_missed: usize,
}

/// Compresses `input` in chunks, each speculated with the trie from two chunks before, and compares the result.
fn compare_with_table(bits: u32, policy: ClearPolicy, input: &[u8]) -> Paths {
    let widths = CodeWidths::variable(bits);
    let mut compressor = Compressor::<u16>::new(widths, policy);
    let mut out = CodeBuffer::default();
    let mut paths = Paths::default();
    let mut earlier_trie: Option<Arc<Trie>> = None;
    for chunk in input.chunks(20_000) {
        let present_trie = compressor.trie().cloned();
        if let Some(trie) = earlier_trie {
            let mut speculation = Speculation::default();
            speculation.parse(&trie, chunk);
            match &compressor.trie_parse {
                Some(parse) if speculation.is_for(parse.trie()) => {
                    let met = TrieParse::new(trie, parse.open_code()).parse::<u16>(chunk, None, &mut Vec::new());
                    paths.speculated += 1;
                    paths.lanes_met += met;
                    paths.lanes_missed += trie::LANES - met;
                }
                _ => paths.outdated += 1,
            }
            compressor.feed_speculated(chunk, &speculation, &mut out);
        } else {
            compressor.feed(chunk, &mut out);
        }
        earlier_trie = present_trie;
    }
    out.codes.extend(compressor.open_code());
    let expected = with_table_alone(widths, policy, input);
    assert!(out.codes == expected.codes && out.marks == expected.marks, "{bits} bits, {policy}");
    paths
}

#[test]
fn on_text_the_true_parse_meets_nearly_every_lane() {
    for bits in [9, 12, 15] {
        let paths = compare_with_table(bits, ClearPolicy::Never, &words(1, 1_000_000));
        assert!(paths.speculated > 10 && paths.lanes_met > 20 * paths.lanes_missed, "{paths:?}");
    }
}

#[test]
fn on_periodic_input_it_misses_lanes_and_parses_them_itself() {
    for period in [1, 2, 7] {
        let input: Vec<u8> = (0..1_000_000).map(|index| (index % period) as u8).collect();
        let paths = compare_with_table(9, ClearPolicy::Never, &input);
        assert!(paths.lanes_missed > 20, "{paths:?}");
    }
}

#[test]
fn a_speculation_from_before_a_clear_is_not_used() {
    let input: Vec<u8> = (0..8).flat_map(|seed| words(seed, 250_000)).collect();
    for policy in [ClearPolicy::Unix, ClearPolicy::Recent(20), ClearPolicy::Ratio(10)] {
        let paths = compare_with_table(12, policy, &input);
        assert!(paths.speculated > 0 && paths.outdated > 0, "{policy}: {paths:?}");
    }
}
