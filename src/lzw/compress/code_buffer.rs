//! What a compressor produces: codes, not yet packed into bits.

/// A run of codes, with the clears and widenings that fall among them.
#[derive(Debug, Default)]
pub(crate) struct CodeBuffer<C> {
    /// The codes of the phrases. A CLEAR is a mark instead.
    pub(crate) codes: Vec<C>,
    pub(crate) marks: Vec<Mark>,
}

/// A widening or a clear, which falls between two codes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Mark {
    pub(crate) kind: MarkKind,
    /// How many of the buffer's codes come before it.
    pub(crate) after: usize,
    /// How many bytes of the stream had been read.
    pub(crate) read: u64,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum MarkKind {
    Widen,
    Clear,
}

/// A point in a [`CodeBuffer`].
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Bookmark {
    codes: usize,
    marks: usize,
}

impl Bookmark {
    /// The point one code later.
    pub(crate) fn after_code(self) -> Self {
        Self { codes: self.codes + 1, ..self }
    }
}

impl<C: Copy> CodeBuffer<C> {
    pub(crate) fn mark(&mut self, kind: MarkKind, read: u64) {
        self.marks.push(Mark { kind, after: self.codes.len(), read });
    }

    pub(crate) fn end(&self) -> Bookmark {
        Bookmark { codes: self.codes.len(), marks: self.marks.len() }
    }

    pub(crate) fn truncate(&mut self, at: Bookmark) {
        self.codes.truncate(at.codes);
        self.marks.truncate(at.marks);
    }

    pub(crate) fn clear(&mut self) {
        self.truncate(Bookmark::default());
    }

    /// Moves all of `other` to the end, without a copy if this buffer is empty.
    pub(crate) fn take_from(&mut self, other: &mut Self) {
        if self.codes.is_empty() && self.marks.is_empty() {
            std::mem::swap(self, other);
        } else {
            self.append(other, Bookmark::default());
            other.clear();
        }
    }

    /// Appends the part of `other` that lies after `from`.
    pub(crate) fn append(&mut self, other: &Self, from: Bookmark) {
        let base = self.codes.len();
        let moved = |mark: &Mark| Mark { after: mark.after - from.codes + base, ..*mark };
        self.marks.extend(other.marks[from.marks..].iter().map(moved));
        self.codes.extend_from_slice(&other.codes[from.codes..]);
    }

    /// Splits the codes at the marks. Each stretch comes with the mark that ends it, and the last has none.
    pub(crate) fn stretches(&self) -> impl Iterator<Item = (&[C], Option<Mark>)> {
        let mut start = 0;
        self.marks.iter().copied().map(Some).chain([None]).map(move |mark| {
            let end = mark.map_or(self.codes.len(), |mark| mark.after);
            (&self.codes[std::mem::replace(&mut start, end)..end], mark)
        })
    }
}
