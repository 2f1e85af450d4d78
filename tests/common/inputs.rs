//! Seeded inputs. Committed sizes depend on them, so they never change.

/// SplitMix64.
pub struct Rng(pub u64);

impl Rng {
    pub fn word(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let z = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let z = (z ^ z >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        z ^ z >> 31
    }

    pub fn below(&mut self, count: usize) -> usize {
        (self.word() % count as u64) as usize
    }

    /// Below `2^bits`, with each magnitude as likely as any other.
    pub fn size(&mut self, bits: usize) -> usize {
        let magnitude = self.below(bits + 1);
        self.below(1 << magnitude)
    }

    pub fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())].clone()
    }
}

/// Bytes that do not compress.
pub fn noise(seed: u64, len: usize) -> Vec<u8> {
    let mut rng = Rng(seed);
    std::iter::repeat_with(|| rng.word().to_le_bytes()).flatten().take(len).collect()
}

/// Words of a made-up language, some far more frequent than others.
pub fn prose(seed: u64, len: usize) -> Vec<u8> {
    let mut rng = Rng(seed);
    let mut word = || (0..2 + rng.below(7)).map(|_| b'a' + rng.below(26) as u8).chain([b' ']).collect::<Vec<u8>>();
    let words: Vec<Vec<u8>> = (0..4096).map(|_| word()).collect();
    std::iter::repeat_with(|| &words[rng.size(12)]).flatten().copied().take(len).collect()
}

/// Lines of a table whose numbers drift.
pub fn records(seed: u64, len: usize) -> Vec<u8> {
    let (mut rng, mut level) = (Rng(seed), 50_000);
    let line = |row: usize| {
        level = level + rng.below(21) - 10;
        format!("{row:07},{},{level},ok\n", rng.pick(&["north", "south", "east", "west"])).into_bytes()
    };
    (0..).flat_map(line).take(len).collect()
}

/// The same `period` bytes again and again. Parses begun at different offsets need never meet.
pub fn periodic(seed: u64, period: usize, len: usize) -> Vec<u8> {
    noise(seed, period).into_iter().cycle().take(len).collect()
}

/// Stretches of all the other kinds, so that dictionaries fill, go stale and are cleared.
pub fn mixed(seed: u64, len: usize) -> Vec<u8> {
    let (mut rng, mut bytes) = (Rng(seed), Vec::new());
    while bytes.len() < len {
        let (seed, stretch) = (rng.word(), (1 + rng.below(len / 3 + 1)).min(len - bytes.len()));
        bytes.extend(match rng.below(7) {
            0 => noise(seed, stretch),
            1 => noise(seed, stretch).iter().map(|byte| byte % 4).collect(),
            2 => vec![seed as u8; stretch],
            3 => periodic(seed, 1 + rng.size(9), stretch),
            4 => records(seed, stretch),
            _ => prose(seed, stretch),
        });
    }
    bytes
}
