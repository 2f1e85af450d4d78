//! What a compressor produces: codes, not yet packed into bits.

/// Some codes, with the clears and widenings that fall among them.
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

    /// Drops all that lies before `start`.
    pub(crate) fn remove_before(&mut self, start: Bookmark) {
        self.codes.drain(..start.codes);
        self.marks.drain(..start.marks);
        for mark in &mut self.marks {
            mark.after -= start.codes;
        }
    }

    /// The number of codes in each epoch that a CLEAR after `start` ends. An epoch begins at `start`.
    pub(crate) fn cleared_epochs(&self, start: Bookmark) -> impl Iterator<Item = usize> {
        let clears = self.marks[start.marks..].iter().filter(|mark| mark.kind == MarkKind::Clear);
        let mut epoch_start = start.codes;
        clears.map(move |clear| {
            let codes = clear.after - epoch_start;
            epoch_start = clear.after;
            codes
        })
    }

    /// Splits the codes at the marks. Each stretch comes with the mark that ends it, and the last has none.
    pub(crate) fn stretches(&self) -> impl Iterator<Item = (&[C], Option<Mark>)> {
        let mut start = 0;
        self.marks.iter().copied().map(Some).chain([None]).map(move |mark| {
            let end = mark.map_or(self.codes.len(), |mark| mark.after);
            let codes = &self.codes[start..end];
            start = end;
            (codes, mark)
        })
    }
}
