//! Finds matches in earlier input, for `lzss` and `lzap`.

/// How many bytes, up to `limit`, are the same at `source` and at the later `position`.
#[inline]
pub(crate) fn common_len(block: &[u8], source: usize, position: usize, limit: usize) -> usize {
    let here = &block[position..block.len().min(position + limit)];
    let there = &block[source..source + here.len()];
    let mut len = 0;
    for (&a, &b) in here.as_chunks().0.iter().zip(there.as_chunks().0) {
        let difference = u64::from_le_bytes(a) ^ u64::from_le_bytes(b);
        if difference != 0 {
            return len + difference.trailing_zeros() as usize / 8;
        }
        len += 8;
    }
    len + here[len..].iter().zip(&there[len..]).take_while(|(a, b)| a == b).count()
}

/// Chains of items that have the same hash of their first `N` bytes, the newest first. Items are numbered from 0.
pub(crate) struct HashChains<const N: usize> {
    /// The head of each chain. Like `older`, it holds an item plus one, or 0 for none.
    newest: Vec<u32>,
    older: Vec<u32>,
    shift: u32,
}

impl<const N: usize> HashChains<N> {
    /// Makes a table for about this many `items`.
    pub(crate) fn new(items: usize) -> Self {
        let bits = items.next_power_of_two().ilog2().clamp(8, 22);
        Self { newest: vec![0; 1 << bits], older: Vec::new(), shift: 64 - bits }
    }

    /// Adds the next item. If it has fewer than `N` bytes, it is in no list.
    #[inline]
    pub(crate) fn push(&mut self, bytes: &[u8]) {
        let link = self.older.len() as u32 + 1;
        let older = self.slot(bytes).map_or(0, |slot| std::mem::replace(&mut self.newest[slot], link));
        self.older.push(older);
    }

    /// The items that may begin as `bytes` do.
    #[inline]
    pub(crate) fn candidates(&self, bytes: &[u8]) -> impl Iterator<Item = usize> + use<'_, N> {
        let item = |link: u32| (link as usize).checked_sub(1);
        let newest = self.slot(bytes).and_then(|slot| item(self.newest[slot]));
        std::iter::successors(newest, move |&newer| item(self.older[newer]))
    }

    #[inline]
    fn slot(&self, bytes: &[u8]) -> Option<usize> {
        hash::<N>(bytes).map(|hash| (hash >> self.shift) as usize)
    }
}

/// The newest `WAYS` items for each hash of their first `N` bytes. Unlike the links of a chain,
/// they lie side by side, and each has a check that rules out most false candidates unseen.
pub(crate) struct HashBuckets<const N: usize, const WAYS: usize> {
    /// Each place holds an item below `2^ITEM_BITS`, with its check above it. No check is 0.
    buckets: Vec<[u32; WAYS]>,
    shift: u32,
}

const ITEM_BITS: u32 = 26;

impl<const N: usize, const WAYS: usize> HashBuckets<N, WAYS> {
    /// Makes a table for about this many `items`.
    pub(crate) fn new(items: usize) -> Self {
        let bits = (items / WAYS).next_power_of_two().ilog2().clamp(8, 20);
        Self { buckets: vec![[0; WAYS]; 1 << bits], shift: 64 - bits }
    }

    /// Adds an item that begins with `bytes`, unless they are fewer than `N`.
    #[inline]
    pub(crate) fn insert(&mut self, bytes: &[u8], item: u32) {
        if let Some((bucket, check)) = self.locate(bytes) {
            let older = self.buckets[bucket];
            self.buckets[bucket] =
                std::array::from_fn(|way| if way == 0 { check << ITEM_BITS | item } else { older[way - 1] });
        }
    }

    /// Goes through the places of a bucket, the newest first, and gives each item that may begin as `bytes` do.
    #[inline]
    pub(crate) fn candidates(&self, bytes: &[u8]) -> impl Iterator<Item = Option<u32>> + use<N, WAYS> {
        let (bucket, check) =
            self.locate(bytes).map_or(([0; WAYS], 1), |(bucket, check)| (self.buckets[bucket], check));
        bucket.into_iter().map(move |way| (way >> ITEM_BITS == check).then_some(way % (1 << ITEM_BITS)))
    }

    #[inline]
    fn locate(&self, bytes: &[u8]) -> Option<(usize, u32)> {
        hash::<N>(bytes).map(|hash| ((hash >> self.shift) as usize, ((hash >> 38) as u32 % 64).max(1)))
    }
}

#[inline]
fn hash<const N: usize>(bytes: &[u8]) -> Option<u64> {
    Some(bytes.first_chunk::<N>()?.chunks(8).fold(0, |hash: u64, chunk| {
        let mut word = [0; 8];
        word[..chunk.len()].copy_from_slice(chunk);
        (hash.rotate_left(29) ^ u64::from_le_bytes(word)).wrapping_mul(0x9e37_79b9_7f4a_7c15)
    }))
}
