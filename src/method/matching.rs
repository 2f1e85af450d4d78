//! What the methods that search their earlier input share.

/// How many bytes, up to `limit`, are the same at `source` and at the later `position`.
#[inline]
pub(super) fn common_len(block: &[u8], source: usize, position: usize, limit: usize) -> usize {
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

/// Lists of items by a hash of their first `N` bytes, the newest first. Items are numbered from 0.
pub(super) struct Chains<const N: usize> {
    /// Like `older`, it holds an item plus one, or 0 for none.
    newest: Vec<u32>,
    older: Vec<u32>,
    shift: u32,
}

impl<const N: usize> Chains<N> {
    /// Sized for about `items`.
    pub(super) fn new(items: usize) -> Self {
        let bits = items.next_power_of_two().ilog2().clamp(8, 22);
        Self { newest: vec![0; 1 << bits], older: Vec::new(), shift: 64 - bits }
    }

    /// Adds the next item. If it has fewer than `N` bytes, it is in no list.
    #[inline]
    pub(super) fn push(&mut self, bytes: &[u8]) {
        let link = self.older.len() as u32 + 1;
        let older = self.slot(bytes).map_or(0, |slot| std::mem::replace(&mut self.newest[slot], link));
        self.older.push(older);
    }

    /// The items that may begin as `bytes` do.
    #[inline]
    pub(super) fn like(&self, bytes: &[u8]) -> impl Iterator<Item = usize> + use<'_, N> {
        let item = |link: u32| (link as usize).checked_sub(1);
        let newest = self.slot(bytes).and_then(|slot| item(self.newest[slot]));
        std::iter::successors(newest, move |&newer| item(self.older[newer]))
    }

    #[inline]
    fn slot(&self, bytes: &[u8]) -> Option<usize> {
        let hash = bytes.first_chunk::<N>()?.chunks(8).fold(0_u64, |hash, chunk| {
            let mut word = [0; 8];
            word[..chunk.len()].copy_from_slice(chunk);
            (hash.rotate_left(29) ^ u64::from_le_bytes(word)).wrapping_mul(0x9e37_79b9_7f4a_7c15)
        });
        Some((hash >> self.shift) as usize)
    }
}
