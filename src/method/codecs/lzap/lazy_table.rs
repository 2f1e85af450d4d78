//! A table whose rows are made when they are first used.
//!
//! Every block starts with fresh tables, which in full would take nearly 2 MB. A small block touches few of their
//! rows, so this keeps its cost in proportion to its size.

pub(super) struct LazyTable<Row, const ROWS: usize> {
    rows: [Option<Box<Row>>; ROWS],
    fresh_row: fn() -> Row,
}

impl<Row, const ROWS: usize> LazyTable<Row, ROWS> {
    pub(super) fn new(fresh_row: fn() -> Row) -> Self {
        Self { rows: [const { None }; ROWS], fresh_row }
    }

    /// Returns a row, if it has been made.
    #[inline]
    pub(super) fn row(&self, index: usize) -> Option<&Row> {
        self.rows[index].as_deref()
    }

    /// Returns a row, and makes it first if need be.
    #[inline]
    pub(super) fn row_mut(&mut self, index: usize) -> &mut Row {
        self.rows[index].get_or_insert_with(|| Self::make_row(self.fresh_row))
    }

    #[cold]
    fn make_row(fresh_row: fn() -> Row) -> Box<Row> {
        Box::new(fresh_row())
    }
}
