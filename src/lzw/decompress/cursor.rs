//! A place in a buffer, at which a dictionary writes phrases.

pub(crate) struct Cursor<'a> {
    /// The bytes from `position` on are free. A fixed-size copy may overwrite more of them than its phrase has.
    pub(crate) buffer: &'a mut [u8],
    pub(crate) position: usize,
}

impl<'a> Cursor<'a> {
    #[inline]
    pub(crate) fn new(buffer: &'a mut [u8], position: usize) -> Self {
        debug_assert!(position <= buffer.len());
        Self { buffer, position }
    }

    /// The bytes that are free.
    #[inline]
    pub(crate) fn remaining(&self) -> usize {
        self.buffer.len() - self.position
    }
}
