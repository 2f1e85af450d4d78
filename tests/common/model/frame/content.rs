//! The output of a block, which is also where every dictionary keeps its phrases.

use super::require;

/// A stretch of the content.
#[derive(Clone, Copy)]
pub struct Span {
    pub start: usize,
    pub len: usize,
}

impl Span {
    /// This phrase and the byte that follows it, written yet or not.
    pub fn extension(self) -> Self {
        Self { len: self.len + 1, ..self }
    }
}

pub struct Content {
    pub bytes: Vec<u8>,
    /// The size that the block claims.
    pub size: usize,
}

impl Content {
    pub fn new(size: usize) -> Self {
        Self { bytes: Vec::new(), size }
    }

    pub fn is_complete(&self) -> bool {
        self.bytes.len() == self.size
    }

    pub fn push(&mut self, byte: u8) -> Option<()> {
        self.append(&[byte])
    }

    pub fn append(&mut self, bytes: &[u8]) -> Option<()> {
        require(self.bytes.len() + bytes.len() <= self.size)?;
        self.bytes.extend(bytes);
        Some(())
    }

    /// Copies byte by byte, so `source` may run on into its own copy. Returns where the copy is.
    pub fn copy(&mut self, source: Span) -> Option<Span> {
        let start = self.bytes.len();
        require(start + source.len <= self.size)?;
        for index in source.start..source.start + source.len {
            self.push(*self.bytes.get(index)?)?;
        }
        Some(Span { start, ..source })
    }

    /// Writes the phrase of `code` and returns where it is. `phrases` are those of the codes from `first` up.
    pub fn write(&mut self, code: usize, first: usize, phrases: &[Span]) -> Option<Span> {
        let Ok(byte) = u8::try_from(code) else { return self.copy(*phrases.get(code.checked_sub(first)?)?) };
        self.push(byte)?;
        Some(Span { start: self.bytes.len() - 1, len: 1 })
    }
}
