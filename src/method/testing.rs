//! What the tests of the methods share.

use super::{BlockStats, Method, Output};
use crate::ClearPolicy;

pub(super) struct Encoded {
    pub(super) payload: Vec<u8>,
    pub(super) stats: BlockStats,
}

/// Encodes `block` with the method that `spec` names, and checks that it comes back with the same figures.
pub(super) fn round_trip(spec: &str, bits: u32, block: &[u8]) -> Encoded {
    round_trip_with(ClearPolicy::Adaptive, spec, bits, block)
}

pub(super) fn round_trip_with(policy: ClearPolicy, spec: &str, bits: u32, block: &[u8]) -> Encoded {
    let method: Method = spec.parse().unwrap();
    let mut payload = Vec::new();
    let stats = method.codec(bits, policy).encode(block, &mut payload);

    let mut buffer = Vec::new();
    let mut out = Output::new(&mut buffer, block.len());
    assert_eq!(method.kind().decoder(bits).decode(&payload, &mut out), Some(stats));
    assert_eq!(out.written(), block);
    Encoded { payload, stats }
}

/// Returns `len` bytes, all from 128 up, in which no pair of neighbours comes twice.
pub(super) fn distinct_pairs(len: usize) -> Vec<u8> {
    // 127 is prime, so each step visits every value, and no other step has the same neighbours.
    let walk = |step: usize| (0..127).map(move |index| 128 + (index * step % 127) as u8);
    (1..127).flat_map(walk).take(len).collect()
}
