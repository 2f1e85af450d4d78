//! Weighs the evidence that a reading of some codes is the right one.
//!
//! One break does not make garbage, since a flipped bit can cause a few. Nor do a few sound codes make data. So each
//! sound code earns the chance that a random code in its place would have broken the rule, and each fault costs
//! more than random codes earn between two faults. The *score* of data then rises, and that of garbage falls.

use super::is_within_budget;
use super::walker::{Seen, Walker};
use crate::lzw::CodeReader;
use crate::recovery::rule::Dictionary;
use crate::recovery::view::View;

/// Garbage reaches this score about once in a million trials.
const PROOF: f32 = 20.0;
/// Three breaks in quick succession end a trial.
const DISPROOF: f32 = -7.0;
pub(super) const BREAK_COST: f32 = 3.0;
const INVALID_COST: f32 = 5.0;
/// A trial that has no answer after this many codes is given up.
const MAX_TRIAL_CODES: u64 = 32 << 10;
/// The entries that are sampled to learn how the dictionary's phrases begin.
const SAMPLES: usize = 1024;
/// The least rate of breaks that is expected of garbage. A dictionary of random bytes comes close to it.
const MIN_BREAK_RATE: f32 = 1.0 / 512.0;

/// How a trial ended.
#[derive(Debug, Clone, Copy)]
pub(super) enum Outcome {
    Proved,
    Disproved,
    /// It stopped at `at` with this score. That is CLEAR, the end, or the last code that it may read.
    Open {
        score: f32,
        at: Seen,
    },
}

#[derive(Default)]
pub(super) struct Scorer {
    /// For each byte, the share of the dictionary's phrases that begin with it.
    shares: Vec<f32>,
    /// The share of random valid codes that break the rule.
    break_rate: f32,
    /// By a hash of two codes, the latest trial that met them in a row. A pattern that repeats earns only once.
    trials: Vec<u64>,
    trial: u64,
    /// The codes that all trials have read.
    pub(super) spent: u64,
}

impl Scorer {
    /// Learns what garbage would look like with this dictionary.
    pub(super) fn calibrate(&mut self, dictionary: &Dictionary) {
        let sample = (0..dictionary.len()).step_by(dictionary.len().div_ceil(SAMPLES)).map(|code| code as u16);
        let weight = 1.0 / sample.len() as f32;
        self.shares = vec![0.0; 256];
        for byte in sample.clone().filter_map(|code| dictionary.first_byte(code)) {
            self.shares[usize::from(byte)] += weight;
        }
        self.break_rate = weight * sample.map(|code| self.chance_after(dictionary, code)).sum::<f32>();
        self.spent += SAMPLES as u64;
        self.trials.resize(1 << u16::BITS, 0);
    }

    /// How many random codes come, on average, for each fault among them, at the place of `reader`.
    pub(super) fn codes_per_fault(&self, reader: CodeReader) -> u64 {
        let valid = reader.widths().choices(reader.index()) as f32 / (1_u32 << reader.width()) as f32;
        let fault_rate = (1.0 - valid) + valid * self.break_rate;
        (1.0 / fault_rate.max(MIN_BREAK_RATE)).ceil() as u64
    }

    /// Reads on from the walker's place until the score gives an answer.
    ///
    /// While the dictionary grows, only the entries that the trial itself makes earn anything. Older ones would be
    /// sound with any index, but these are numbered wrongly unless the index is right too.
    pub(super) fn try_forward(&mut self, walker: &mut Walker, view: View<'_>) -> Outcome {
        if !is_within_budget(self.spent, walker.reader().offset()) {
            return Outcome::Disproved;
        }
        let first_earning = if walker.dictionary().is_full() { 0 } else { walker.dictionary().len() };
        let last_index = walker.reader().index() + MAX_TRIAL_CODES;
        let mut score = 0.0;
        self.trial += 1;
        loop {
            let seen = walker.look(view);
            if matches!(seen, Seen::Clear | Seen::End | Seen::FinalZeros) || walker.reader().index() == last_index {
                return Outcome::Open { score, at: seen };
            }
            score += self.weigh(walker, seen, first_earning);
            walker.pass(seen);
            if score >= PROOF {
                return Outcome::Proved;
            }
            if score <= DISPROOF {
                return Outcome::Disproved;
            }
        }
    }

    /// Reads backwards from the walker's place, which is within data, and returns where that data most likely
    /// begins. That is not before either the position or the index of `limit`.
    pub(super) fn trace_back(&mut self, walker: &mut Walker, view: View<'_>, limit: CodeReader) -> CodeReader {
        let mut reader = walker.reader();
        let mut best = reader;
        // The score since `best`.
        let mut score = 0.0;
        self.trial += 1;
        while score > DISPROOF && reader.index() > limit.index() {
            reader = reader.at(reader.index() - 1);
            if reader.position() < limit.position() {
                break;
            }
            walker.jump_to(reader);
            let first @ Seen::Sound(_) = walker.look(view) else { break };
            walker.pass(first);
            let seen = walker.look(view);
            score += self.weigh(walker, seen, 0);
            if score > 0.0 {
                best = reader;
                score = 0.0;
            }
        }
        best
    }

    /// What the walker's next code, which is `seen`, adds to a score.
    fn weigh(&mut self, walker: &Walker, seen: Seen, first_earning: usize) -> f32 {
        self.spent += 1;
        let dictionary = walker.dictionary();
        match (dictionary.previous(), seen) {
            (_, Seen::Invalid) => -INVALID_COST,
            // Zeros keep the rule if the dictionary has no run of them, but they are seldom data.
            (_, Seen::Break(_)) | (Some(0), Seen::Sound(0)) => -BREAK_COST,
            (Some(previous), Seen::Sound(code)) => {
                let pair = usize::from(previous.wrapping_mul(0x9e37) ^ code);
                let is_fresh = std::mem::replace(&mut self.trials[pair], self.trial) != self.trial;
                let earns = is_fresh && usize::from(code) >= first_earning && dictionary.first_byte(code).is_some();
                if earns { self.chance_after(dictionary, previous) } else { 0.0 }
            }
            _ => 0.0,
        }
    }

    /// The chance that a random code breaks the rule after `code`.
    fn chance_after(&self, dictionary: &Dictionary, code: u16) -> f32 {
        dictionary.extensions(code).map(|byte| self.shares[usize::from(byte)]).sum()
    }
}
