//! How much damage is noticed, and how much of a damaged epoch comes back.
//!
//! `make bench-recovery` prints the figures of `docs/recovery.md`.

use std::collections::HashSet;
use std::{env, fs};

use lzwzip::{Format, Options};

use super::support::{Harm, STREAM_FORMATS, Stream, is_noticed, recover};
use crate::common::inputs::{Rng, prose, records};

/// The content is compared in pieces of this length.
const PIECE: usize = 16;
/// The least share that is noticed and that comes back, for each of [`Harm::USUAL`].
const FLOORS: [[f64; 2]; 6] = [[0.05, 0.95], [0.9, 0.7], [0.6, 0.4], [0.9, 0.85], [0.5, 0.7], [0.9, 0.85]];
const MAX_FALSE_PIECES: f64 = 0.01;

#[derive(Default)]
struct Mean {
    sum: f64,
    count: usize,
}

impl Mean {
    fn add(&mut self, value: impl Into<f64>) {
        self.sum += value.into();
        self.count += 1;
    }

    fn value(&self) -> f64 {
        self.sum / self.count as f64
    }
}

#[derive(Default)]
struct Rates {
    noticed: Mean,
    /// The share of the damaged epoch, after the damage, that comes back.
    recovered: Mean,
    /// The share of what comes back of it that is not content, and is not marked by `?` either.
    false_pieces: Mean,
}

impl Rates {
    fn add_trial(&mut self, stream: &Stream, all_pieces: &HashSet<&[u8]>, harm: Harm, rng: &mut Rng) {
        let offset = 1000 + rng.below(stream.packed.len() - harm.reach() - 3000);
        let damaged = harm.apply(&stream.packed, offset, rng);
        self.noticed.add(is_noticed(&damaged));

        let output = recover(&damaged).output;
        let epoch_end = stream.epoch_after(offset + harm.reach());
        let later_len = stream.content.len() - epoch_end;
        let given = output.get(stream.content_before(offset)..output.len() - later_len).unwrap_or_default();
        for piece in given.chunks_exact(PIECE) {
            self.false_pieces.add(!piece.contains(&b'?') && !all_pieces.contains(piece));
        }
        let rest = &stream.content[stream.content_before(offset + harm.reach())..epoch_end];
        if rest.len() >= 100 * PIECE {
            let mut missing: HashSet<&[u8]> = HashSet::new();
            let wanted: Vec<&[u8]> = (0..100).map(|_| &rest[rng.below(rest.len() - PIECE)..][..PIECE]).collect();
            missing.extend(&wanted);
            for piece in given.windows(PIECE) {
                missing.remove(piece);
            }
            self.recovered.add(wanted.iter().filter(|&piece| !missing.contains(piece)).count() as f64 / 100.0);
        }
    }
}

fn measure(contents: &[Vec<u8>], format: Format, trials: usize) -> [Rates; 6] {
    let mut rates: [Rates; 6] = Default::default();
    let mut rng = Rng(1);
    for content in contents {
        let stream = Stream::new(content.clone(), &Options::new().format(format));
        let all_pieces = content.windows(PIECE).collect();
        for (harm, rates) in Harm::USUAL.into_iter().zip(&mut rates) {
            for _ in 0..trials {
                rates.add_trial(&stream, &all_pieces, harm, &mut rng);
            }
        }
    }
    rates
}

fn print_rates(format: Format, rates: &[Rates]) {
    for (harm, rates) in Harm::USUAL.iter().zip(rates) {
        let noticed = 100.0 * rates.noticed.value();
        let recovered = 100.0 * rates.recovered.value();
        let wrong = 100.0 * rates.false_pieces.value();
        println!("{} {harm:?}: {noticed:.0}% noticed, {recovered:.0}% back, {wrong:.2}% false", format.suffix());
    }
}

#[test]
fn most_damage_is_noticed_and_most_of_its_epoch_comes_back() {
    let contents = [prose(1, 500_000), records(2, 400_000)];
    for format in STREAM_FORMATS {
        let rates = measure(&contents, format, 12);
        print_rates(format, &rates);
        for (rates, [noticed, recovered]) in rates.iter().zip(FLOORS) {
            assert!(rates.noticed.value() >= noticed && rates.recovered.value() >= recovered);
            assert!(rates.false_pieces.value() <= MAX_FALSE_PIECES);
        }
    }
}

/// The rates depend on the data, so only the bound on false output is required of any file.
#[test]
#[ignore = "`make bench-recovery` runs it on the files that it is given"]
fn little_false_output_comes_of_the_given_files() {
    let names = env::var("RECOVERY_FILES").unwrap();
    let contents: Vec<Vec<u8>> = names.split_whitespace().map(|name| fs::read(name).unwrap()).collect();
    for format in STREAM_FORMATS {
        let rates = measure(&contents, format, 50);
        print_rates(format, &rates);
        assert!(rates.iter().all(|rates| rates.false_pieces.value() <= MAX_FALSE_PIECES));
    }
}
