//! The classic and .Z formats, one bit and one phrase at a time, as `docs/` describes them.

use std::collections::HashMap;

use lzwzip::{ClearPolicy, Format};

const CLEAR: u32 = 256;

/// `UP` or `CL`, the bytes read and the bits written.
pub type Line = (&'static str, u64, u64);

/// Bits in the order of a format.
pub struct Bits {
    is_unix: bool,
    pub bytes: Vec<u8>,
    pub len: u64,
}

impl Bits {
    pub fn new(format: Format) -> Self {
        Self { is_unix: format == Format::Unix, bytes: Vec::new(), len: 0 }
    }

    pub fn put(&mut self, value: u32, width: u32) {
        for index in 0..width {
            let (from, to) = places(self.is_unix, index, width, self.len);
            self.bytes.resize(self.len as usize / 8 + 1, 0);
            self.bytes[self.len as usize / 8] |= ((value >> from & 1) as u8) << to;
            self.len += 1;
        }
    }
}

/// Where bit `index` of a field is in its value, and where bit `position` of a stream is in its byte.
pub fn places(is_unix: bool, index: u32, width: u32, position: u64) -> (u32, u64) {
    if is_unix { (index, position % 8) } else { (width - 1 - index, 7 - position % 8) }
}

fn widest(format: Format, max_bits: u32) -> u32 {
    if format == Format::Unix { max_bits.max(10) } else { max_bits }
}

/// What is counted since the last clear.
#[derive(Default)]
struct Epoch {
    phrases: HashMap<(u32, u8), u32>,
    codes: u64,
    bits: u64,
    /// The bytes that had been read when it began.
    start: u64,
    /// The bytes read and the epoch's bits at the previous check.
    checked: (u64, u64),
    checked_codes: u64,
    best: u64,
    /// The bits that `adaptive` has counted against the dictionary.
    excess: u64,
}

struct Compressor {
    format: Format,
    max_bits: u32,
    policy: ClearPolicy,
    out: Bits,
    lines: Vec<Line>,
    width: u32,
    epoch: Epoch,
    /// What a .Z file would hold before this epoch.
    unix_bits: u64,
    checkpoint: u64,
    /// Whether `adaptive` took the previous epoch for random bytes.
    follows_noise: bool,
}

pub fn compress(input: &[u8], format: Format, max_bits: u32, policy: ClearPolicy) -> (Vec<u8>, Vec<Line>) {
    let mut out = Bits::new(format);
    match format {
        Format::Unix => out.put(0x80_9d_1f | max_bits << 16, 24),
        _ if input.is_empty() => {}
        _ => out.put(max_bits - 9, 3),
    }
    let Some(&first) = input.first() else { return (out.bytes, Vec::new()) };
    let (lines, epoch) = (Vec::new(), Epoch::default());
    let mut state = Compressor {
        format,
        max_bits,
        policy,
        out,
        lines,
        width: 9,
        epoch,
        unix_bits: 24,
        checkpoint: 10_000,
        follows_noise: false,
    };
    let mut phrase = u32::from(first);
    for (index, &byte) in input.iter().enumerate().skip(1) {
        phrase = state.epoch.phrases.get(&(phrase, byte)).copied().unwrap_or_else(|| {
            state.end_phrase(phrase, byte, index as u64 + 1, index + 1 < input.len());
            byte.into()
        });
    }
    state.out.put(phrase, state.width);
    (state.out.bytes, state.lines)
}

impl Compressor {
    fn end_phrase(&mut self, phrase: u32, byte: u8, read: u64, input_remains: bool) {
        self.out.put(phrase, self.width);
        self.epoch.codes += 1;
        self.epoch.bits += u64::from(self.width);
        let size = 257 + self.epoch.phrases.len() as u32;
        if size == 1 << self.width && self.width < widest(self.format, self.max_bits) {
            self.width += 1;
            self.lines.push(("UP", read, self.out.len));
        }
        if size < 1 << self.max_bits {
            self.epoch.phrases.insert((phrase, byte), size);
        }
        if self.wants_clear(size, read, input_remains) {
            self.clear(read);
        }
    }

    /// `size` is from before this code's entry was added.
    fn wants_clear(&mut self, size: u32, read: u64, input_remains: bool) -> bool {
        let capacity = 1 << self.max_bits;
        let period = u64::from(capacity / 16).clamp(256, 2048);
        let is_check = size == capacity && (self.epoch.codes + 256 - u64::from(capacity)).is_multiple_of(period);
        match self.policy {
            ClearPolicy::Expansion => size.is_power_of_two() && self.epoch.bits > 8 * (read - self.epoch.start),
            ClearPolicy::Unix => size + 1 >= capacity && input_remains && self.ncompress_would_clear(read),
            ClearPolicy::Full => size == capacity,
            ClearPolicy::Ratio(percent) => is_check && self.ratio_fell((self.epoch.start, 0), read, percent),
            ClearPolicy::Recent(percent) => is_check && self.ratio_fell(self.epoch.checked, read, percent),
            ClearPolicy::Adaptive => self.adaptive_would_clear(read, period),
            ClearPolicy::Never => false,
            other => panic!("the model lacks {other:?}"),
        }
    }

    fn ncompress_would_clear(&mut self, read: u64) -> bool {
        if read < self.checkpoint {
            return false;
        }
        self.checkpoint = read + 10_000;
        let written = (self.unix_bits + self.epoch.bits) / 8;
        let ratio = if read > 0x7f_ffff { read / (written >> 8) } else { (read << 8) / written };
        ratio < std::mem::replace(&mut self.epoch.best, ratio)
    }

    fn adaptive_would_clear(&mut self, read: u64, period: u64) -> bool {
        let epoch = &mut self.epoch;
        let is_noise_check = self.follows_noise && epoch.codes == 255;
        if !is_noise_check && epoch.codes != epoch.checked_codes + period {
            return false;
        }
        let (read_then, bits_then) = std::mem::replace(&mut epoch.checked, (read, epoch.bits));
        epoch.checked_codes = epoch.codes;
        if is_noise_check {
            self.follows_noise = read - epoch.start <= 258;
            return self.follows_noise;
        }
        if bits_then == 0 {
            return false;
        }
        let (bytes, spent) = (read - read_then, epoch.bits - bits_then);
        let percent = if 257 + epoch.codes > 1 << self.max_bits { 98 } else { 120 };
        let expected = (bits_then * bytes / (read_then - epoch.start)).min(9 * bytes) * percent / 100;
        epoch.excess = (epoch.excess + spent).saturating_sub(expected);
        self.follows_noise = epoch.excess > spent / 8 && spent > 9 * bytes;
        epoch.excess > spent / 8
    }

    fn ratio_fell(&mut self, (read_then, bits_then): (u64, u64), read: u64, percent: u8) -> bool {
        let ratio = ((read - read_then) << 24) / (self.epoch.bits - bits_then);
        (self.epoch.checked, self.epoch.best) = ((read, self.epoch.bits), self.epoch.best.max(ratio));
        100 * ratio <= u64::from(100 - percent) * self.epoch.best
    }

    fn clear(&mut self, read: u64) {
        self.lines.push(("CL", read, self.out.len));
        self.out.put(CLEAR, self.width);
        let padding = 7 - self.epoch.codes % 8;
        if self.format == Format::Unix {
            (0..padding).for_each(|_| self.out.put(0, self.width));
        }
        self.unix_bits += self.epoch.bits + (1 + padding) * u64::from(self.width);
        (self.width, self.epoch) = (9, Epoch { start: read, checked: (read, 0), ..Epoch::default() });
    }
}

/// How a stream ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum End {
    Clean,
    /// With the byte in which it starts.
    BadCode(u64),
    Truncated,
    /// There is more output than the caller wanted.
    TooLong,
}

struct Reader<'a> {
    bytes: &'a [u8],
    is_unix: bool,
    position: u64,
    /// Where the present width began.
    section: u64,
}

impl Reader<'_> {
    fn take(&mut self, width: u32) -> Option<u32> {
        let mut value = 0;
        for index in 0..width {
            let position = self.position + u64::from(index);
            let (to, from) = places(self.is_unix, index, width, position);
            value |= u32::from(self.bytes.get(position as usize / 8)? >> from & 1) << to;
        }
        self.position += u64::from(width);
        Some(value)
    }

    fn end_section(&mut self, width: u32) {
        if self.is_unix {
            self.position = self.section + (self.position - self.section).next_multiple_of(8 * u64::from(width));
            self.section = self.position;
        }
    }

    fn end(&mut self) -> End {
        let is_clean = match 8 * self.bytes.len() as u64 {
            _ if self.is_unix => self.bytes.iter().skip(self.position.div_ceil(8) as usize).all(|&byte| byte == 0),
            len => len - self.position < 8 && self.take((len - self.position) as u32) == Some(0),
        };
        if is_clean { End::Clean } else { End::Truncated }
    }
}

/// Decodes a classic stream, or a .Z stream with a valid header. Stops once it is past `limit` bytes.
pub fn decompress(bytes: &[u8], limit: usize) -> (Vec<u8>, End) {
    let (format, max_bits, has_clear, position) = match *bytes {
        [] => return (Vec::new(), End::Clean),
        [_] => return (Vec::new(), End::Truncated),
        [0x1f, 0x9d, flags, ..] => (Format::Unix, u32::from(flags & 0x1f), flags & 0x80 != 0, 24),
        [first, ..] => (Format::Classic, 9 + u32::from(first >> 5), true, 3),
    };
    let mut reader = Reader { bytes, is_unix: format == Format::Unix, position, section: position };
    let first_phrase = 256 + usize::from(has_clear);
    let mut phrases: Vec<Vec<u8>> = (0..first_phrase).map(|code| vec![code as u8]).collect();
    let (mut out, mut width, mut previous) = (Vec::new(), 9, None::<Vec<u8>>);
    while out.len() <= limit {
        let offset = reader.position / 8;
        let Some(code) = reader.take(width) else { return (out, reader.end()) };
        if has_clear && code == CLEAR {
            reader.end_section(width);
            phrases.truncate(first_phrase);
            (width, previous) = (9, None);
            continue;
        }
        if let Some(mut entry) = previous.filter(|_| phrases.len() < 1 << max_bits) {
            entry.push(phrases.get(code as usize).unwrap_or(&entry)[0]);
            phrases.push(entry);
        }
        let Some(phrase) = phrases.get(code as usize) else { return (out, End::BadCode(offset)) };
        out.extend(phrase);
        previous = Some(phrase.clone());
        if phrases.len() == 1 << width && width < widest(format, max_bits) {
            reader.end_section(width);
            width += 1;
        }
    }
    (out, End::TooLong)
}
