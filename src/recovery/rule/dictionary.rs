//! As much of a dictionary as the rule needs: the first byte of each entry, and the bytes that extend it.
//!
//! Unlike a decoder's dictionary, it can have *unknown* entries, which were made by codes that are lost. It can
//! also go back to an earlier size, so that a reading can be tried and then undone.

use std::mem;

use crate::lzw::{CLEAR, CodeWidths};

/// These flags go with the first byte of an entry: that it is not known, that the phrase begins with NUL NUL, and that
/// it begins with a high entry.
const UNKNOWN: u16 = 0x100;
pub(super) const NUL_PAIR: u16 = 0x200;
pub(super) const HIGH_ENTRY: u16 = 0x400;
const BYTES: usize = 256;
/// Room is made for this many entries at once. That is in vain for those after a special case.
const MAX_GROWTH: usize = 256;
const BUCKETS: usize = 1 << 16;

/// A set of byte values.
#[derive(Debug, Clone, Copy, Default)]
struct ByteSet([u32; 8]);

impl ByteSet {
    #[inline]
    fn contains(&self, byte: u8) -> bool {
        self.0[usize::from(byte / 32)] & 1 << (byte % 32) != 0
    }

    #[inline]
    fn toggle(&mut self, byte: u8) {
        self.0[usize::from(byte / 32)] ^= 1 << (byte % 32);
    }
}

/// How an entry was made: from its prefix, which is another entry, and one more byte.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
struct Link(u32);

impl Link {
    /// It is set if the link does not extend its prefix, since an earlier entry has the same.
    const REPEATS: u32 = 1 << 24;
    /// The link of a single byte or an unknown entry.
    const NONE: Self = Self(u32::MAX << 8);
    const NUL_PAIR: Self = Self(0);

    #[inline]
    fn new(prefix: u16, byte: u8) -> Self {
        Self(u32::from(prefix) << 8 | u32::from(byte))
    }

    fn prefix(self) -> u16 {
        (self.0 >> 8) as u16
    }

    fn byte(self) -> u8 {
        self.0 as u8
    }

    fn extends(self) -> bool {
        self.0 & Self::REPEATS == 0
    }

    /// The flags that it adds to those of its prefix.
    #[inline]
    fn flags(self) -> u16 {
        if self == Self::NUL_PAIR { NUL_PAIR } else { HIGH_ENTRY * u16::from(self.byte() > 127) }
    }

    fn bucket(self) -> usize {
        (usize::from(self.prefix()) ^ (usize::from(self.byte()) * 0x9e37)) % BUCKETS
    }
}

#[derive(Debug, Default)]
pub(crate) struct Dictionary {
    capacity: usize,
    /// The code before the next one, unless that is the first of its epoch or follows a gap.
    previous: Option<u16>,
    firsts: Vec<u16>,
    extensions: Vec<ByteSet>,
    links: Vec<Link>,
    /// A chained hash table of the links. Few streams need it, so it is brought up to date only when it is used.
    /// The code 0 ends a chain.
    buckets: Vec<u16>,
    chains: Vec<u16>,
}

impl Dictionary {
    /// Leaves only the single bytes, as at the start of an epoch.
    pub(super) fn restart(&mut self, widths: CodeWidths) {
        self.capacity = widths.capacity() as usize;
        self.unhash_from(0);
        self.firsts.clear();
        self.firsts.extend(0..BYTES as u16);
        self.extensions.clear();
        self.extensions.reserve_exact(self.capacity);
        self.links.clear();
        self.resize(widths.first_phrase as usize);
    }

    /// Removes the latest entries or adds unknown ones, and forgets the previous code.
    pub(super) fn resize(&mut self, len: usize) {
        self.unhash_from(len);
        for link in self.links.iter().skip(len).filter(|link| link.extends()) {
            self.extensions[usize::from(link.prefix())].toggle(link.byte());
        }
        self.set_len(len);
        self.previous = None;
    }

    pub(crate) fn len(&self) -> usize {
        self.firsts.len()
    }

    pub(crate) fn is_full(&self) -> bool {
        self.len() == self.capacity
    }

    pub(crate) fn previous(&self) -> Option<u16> {
        self.previous
    }

    /// The first byte of the phrase of `code`, if that is known. The code may name the entry that it is about to make.
    #[inline]
    pub(crate) fn first_byte(&self, code: u16) -> Option<u8> {
        let first = match self.firsts.get(usize::from(code)) {
            Some(&first) => first,
            None if usize::from(code) == self.len() && !self.is_full() => self.firsts[usize::from(self.previous?)],
            None => UNKNOWN,
        };
        (first & UNKNOWN == 0).then_some(first as u8)
    }

    pub(super) fn flags(&self, code: u16) -> u16 {
        self.firsts.get(usize::from(code)).map_or(0, |first| first & (NUL_PAIR | HIGH_ENTRY))
    }

    /// Whether the latest entry is that for NUL NUL.
    pub(super) fn ends_with_nul_pair(&self) -> bool {
        self.links.last().is_some_and(|link| link.0 & !Link::REPEATS == Link::NUL_PAIR.0)
    }

    /// Whether the phrase of `code` with `byte` after it is an entry.
    #[inline]
    pub(super) fn has(&self, code: u16, byte: u8) -> bool {
        self.extensions[usize::from(code)].contains(byte)
    }

    /// The bytes that extend the phrase of `code` to another entry.
    pub(crate) fn extensions(&self, code: u16) -> impl Iterator<Item = u8> {
        let words = self.extensions[usize::from(code)].0.into_iter().zip((0..=u8::MAX).step_by(32));
        words.flat_map(|(mut word, base)| {
            std::iter::from_fn(move || {
                let lowest = word.trailing_zeros() as u8;
                word &= word.checked_sub(1)?;
                Some(base + lowest)
            })
        })
    }

    /// Takes the next code, which is valid, whether or not it breaks the rule.
    pub(super) fn take(&mut self, code: u16) {
        if let Some(prefix) = self.previous
            && !self.is_full()
        {
            let mut link = self.first_byte(code).map_or(Link::NONE, |byte| Link::new(prefix, byte));
            self.firsts.push(self.firsts[usize::from(prefix)] | link.flags());
            if link == Link::NONE || self.has(prefix, link.byte()) {
                link.0 |= Link::REPEATS;
            } else {
                self.extensions[usize::from(prefix)].toggle(link.byte());
            }
            self.extensions.push(ByteSet::default());
            self.links.push(link);
        }
        self.previous = Some(code);
    }

    /// Takes valid `codes` up to the first that is unknown, has any of the `flags`, or could have been part of the one
    /// before. It may stop sooner. Returns how many it took.
    ///
    /// This is where checking spends its time.
    pub(super) fn take_plain(&mut self, codes: &[u16], flags: u16) -> usize {
        let Some(previous) = self.previous else { return 0 };
        let taken = if self.is_full() {
            self.count_plain(previous, codes, UNKNOWN | flags)
        } else {
            self.grow_by_plain(previous, codes, UNKNOWN | flags)
        };
        self.previous = Some(codes[..taken].last().copied().unwrap_or(previous));
        taken
    }

    fn count_plain(&self, mut previous: u16, codes: &[u16], stops: u16) -> usize {
        for (count, &code) in codes.iter().enumerate() {
            let first = self.firsts[usize::from(code)];
            if first & stops != 0 || self.has(previous, first as u8) {
                return count;
            }
            previous = code;
        }
        codes.len()
    }

    fn grow_by_plain(&mut self, mut previous: u16, codes: &[u16], stops: u16) -> usize {
        let start = self.len();
        let end = self.capacity.min(start + codes.len().min(MAX_GROWTH));
        self.set_len(end);
        let firsts = &mut self.firsts[..end];
        let extensions = &mut self.extensions[..end];
        let mut taken = 0;
        for (link, &code) in self.links[start..].iter_mut().zip(codes) {
            // This comes first, since the code may name the entry that it makes.
            let inherited = firsts[usize::from(previous)];
            firsts[start + taken] = inherited;
            let first = firsts[usize::from(code)];
            let extensions = &mut extensions[usize::from(previous)];
            if first & stops != 0 || extensions.contains(first as u8) {
                break;
            }
            extensions.toggle(first as u8);
            *link = Link::new(previous, first as u8);
            firsts[start + taken] = inherited | link.flags();
            previous = code;
            taken += 1;
        }
        self.set_len(start + taken);
        taken
    }

    /// Adds unknown entries, or removes entries that extend no other.
    fn set_len(&mut self, len: usize) {
        self.firsts.resize(len, UNKNOWN);
        self.extensions.resize(len, ByteSet::default());
        self.links.resize(len, Link::NONE);
    }

    /// Appends the phrase of `code` to `text`. Returns `None` if some of it is unknown, or it is over `max_len` long.
    pub(super) fn spell(&self, mut code: u16, max_len: usize, text: &mut Vec<u8>) -> Option<()> {
        let start = text.len();
        while u32::from(code) >= CLEAR {
            let link = self.links.get(usize::from(code)).filter(|&&link| link != Link::NONE)?;
            text.push(link.byte());
            code = link.prefix();
            if text.len() - start >= max_len {
                return None;
            }
        }
        text.push(code as u8);
        text[start..].reverse();
        Some(())
    }

    /// By how many of the bytes of `text` the phrase of `code` can be extended.
    pub(super) fn extent(&mut self, mut code: u16, text: &[u8]) -> usize {
        self.hash_all();
        for (count, &byte) in text.iter().enumerate() {
            if !self.has(code, byte) {
                return count;
            }
            let link = Link::new(code, byte);
            code = self.buckets[link.bucket()];
            while code != 0 && self.links[usize::from(code)] != link {
                code = self.chains[usize::from(code)];
            }
            debug_assert_ne!(code, 0, "every extension has a link");
        }
        text.len()
    }

    fn hash_all(&mut self) {
        self.buckets.resize(BUCKETS, 0);
        for code in self.chains.len()..self.len() {
            let link = self.links[code];
            let next = if link.extends() { mem::replace(&mut self.buckets[link.bucket()], code as u16) } else { 0 };
            self.chains.push(next);
        }
    }

    fn unhash_from(&mut self, len: usize) {
        for code in (len..self.chains.len()).rev() {
            let link = self.links[code];
            if link.extends() {
                self.buckets[link.bucket()] = self.chains[code];
            }
        }
        self.chains.truncate(len);
    }
}
