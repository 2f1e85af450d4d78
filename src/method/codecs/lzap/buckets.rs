//! A hash table that offers the newest pairs that may begin with some bytes.
//!
//! Each hash has a bucket of `WAYS` places, which lie side by side, so a look-up is one cache miss. A place also
//! holds a *check*, a few more bits of the hash, which rules out most false candidates without a look at them.

use crate::method::shared::matching::hash_of_first;

/// A place has the pair's number in its low bits, and the check above them. No block has `2^26` pairs.
const NUMBER_BITS: u32 = 26;
const CHECK_BITS: u32 = u32::BITS - NUMBER_BITS;
const MIN_BUCKET_BITS: u32 = 8;
/// More buckets would remember older pairs, and miss the cache more often.
const MAX_BUCKET_BITS: u32 = 20;
/// The check is taken from below the bits that choose the bucket.
const CHECK_SHIFT: u32 = u64::BITS - MAX_BUCKET_BITS - CHECK_BITS;

/// The table for the first `N` bytes of each pair.
pub(super) struct HashBuckets<const N: usize, const WAYS: usize> {
    /// Each has its newest pair first. An empty place is 0, which matches nothing because no check is 0.
    buckets: Vec<[u32; WAYS]>,
    /// A hash that is shifted right by this is the index of a bucket.
    shift: u32,
}

/// The numbers of the pairs that the tables offer at one position.
#[derive(Default)]
pub(super) struct Candidates {
    numbers: [u32; Self::CAPACITY],
    len: usize,
}

impl Candidates {
    /// It is more than the places of one bucket from each table, and a power of two.
    pub(super) const CAPACITY: usize = 16;

    #[inline]
    pub(super) fn numbers(&self) -> &[u32] {
        &self.numbers[..self.len]
    }

    /// Whether a check matches is unpredictable, so every number is stored, and only a match is counted.
    #[inline]
    fn push_if(&mut self, is_match: bool, number: u32) {
        debug_assert!(self.len < Self::CAPACITY);
        self.numbers[self.len % Self::CAPACITY] = number;
        self.len += usize::from(is_match);
    }
}

impl<const N: usize, const WAYS: usize> HashBuckets<N, WAYS> {
    /// Makes a table for about this many `pairs`.
    pub(super) fn new(pairs: usize) -> Self {
        let bits = (pairs / WAYS).next_power_of_two().ilog2().clamp(MIN_BUCKET_BITS, MAX_BUCKET_BITS);
        Self { buckets: vec![[0; WAYS]; 1 << bits], shift: u64::BITS - bits }
    }

    /// Adds a pair, unless it has fewer than `N` bytes. The oldest pair of its bucket drops out.
    #[inline]
    pub(super) fn insert(&mut self, bytes: &[u8], number: u32) {
        debug_assert!(number < 1 << NUMBER_BITS);
        let Some(hash) = hash_of_first::<N>(bytes) else { return };
        let newest = check_of(hash) << NUMBER_BITS | number;
        let bucket = &mut self.buckets[(hash >> self.shift) as usize];
        let older = *bucket;
        *bucket = std::array::from_fn(|way| if way == 0 { newest } else { older[way - 1] });
    }

    /// Adds to `candidates` the pairs that may begin as `bytes` do, the newest first.
    #[inline]
    pub(super) fn offer(&self, bytes: &[u8], candidates: &mut Candidates) {
        let Some(hash) = hash_of_first::<N>(bytes) else { return };
        let check = check_of(hash);
        for &place in &self.buckets[(hash >> self.shift) as usize] {
            candidates.push_if(place >> NUMBER_BITS == check, place % (1 << NUMBER_BITS));
        }
    }
}

#[inline]
fn check_of(hash: u64) -> u32 {
    let check = (hash >> CHECK_SHIFT) as u32 % (1 << CHECK_BITS);
    check.max(1)
}
