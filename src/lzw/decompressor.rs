//! The LZW decompressor that every format shares: the compressor's mirror, one entry behind.

use super::prefix_table::PrefixTable;
use super::{Code, Layout};

/// How many codes are learnt before they are expanded; few enough for their entries to stay cached.
const STEP: usize = 1024;

/// Turns the codes of an epoch into bytes.
///
/// It cannot fail. Whether a code is defined depends only on its index ([`Layout::choices`]), so
/// whoever unpacks the codes has already checked them.
#[derive(Debug)]
pub(crate) struct Decompressor<C> {
    layout: Layout,
    table: PrefixTable<C>,
    previous: Option<C>,
    /// Codes that were learnt but did not fit in the output.
    ahead: usize,
}

impl<C: Code> Decompressor<C> {
    pub(crate) fn new(layout: Layout) -> Self {
        Self { layout, table: PrefixTable::new(layout.first_phrase), previous: None, ahead: 0 }
    }

    /// Starts a new epoch.
    pub(crate) fn clear(&mut self) {
        self.table.truncate(self.layout.first_phrase as usize);
        (self.previous, self.ahead) = (None, 0);
    }

    pub(crate) fn table(&self) -> &PrefixTable<C> {
        &self.table
    }

    /// Takes the next codes into the dictionary without writing their phrases.
    pub(crate) fn learn(&mut self, codes: &[C]) {
        let (previous, codes) = match (self.previous, codes) {
            (Some(previous), _) => (previous, codes),
            (None, [first, rest @ ..]) => (*first, rest),
            (None, []) => return,
        };
        let room = self.layout.capacity() as usize - self.table.len();
        self.table.learn(previous, &codes[..codes.len().min(room)]);
        self.previous = Some(*codes.last().unwrap_or(&previous));
    }

    /// Decodes into `out` from `position` on, as far as the phrases fit with
    /// [`OVERRUN`](super::OVERRUN) bytes to spare. Returns how many codes that was; the next call
    /// must start with the rest.
    pub(crate) fn decode(&mut self, codes: &[C], out: &mut [u8], position: &mut usize) -> usize {
        let mut total = 0;
        for step in codes.chunks(STEP) {
            self.learn(&step[self.ahead..]);
            let (done, end) = self.table.expand(step, out, *position);
            (*position, self.ahead) = (end, step.len() - done);
            total += done;
            if self.ahead > 0 {
                break;
            }
        }
        total
    }
}
