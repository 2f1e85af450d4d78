//! The dictionary of a long epoch, built beforehand so that any thread can expand any piece of the epoch.

use super::{InPlace, PrefixTable};
use crate::lzw::CodeWidths;

/// The most output that the entries of an [`InPlace`] table may refer to.
const MAX_PHRASES: usize = 2 << 20;

#[derive(Default)]
pub(crate) struct SharedTable {
    in_place: InPlace,
    /// The output that `in_place` refers to.
    phrases: Vec<u8>,
    /// It serves instead if the phrases are too long.
    prefix_table: PrefixTable,
    fits_in_place: bool,
}

impl SharedTable {
    /// Builds the dictionary from the first valid codes of an epoch: all of them, or enough to fill it.
    pub(crate) fn learn(&mut self, widths: CodeWidths, epoch: &[u16]) {
        let growing = &epoch[..epoch.len().min(widths.codes_to_fill() as usize + 1)];
        if self.phrases.is_empty() {
            self.phrases = InPlace::buffer(MAX_PHRASES);
        }
        self.in_place.clear(widths);
        self.fits_in_place = self.in_place.decode(growing, &mut self.phrases, InPlace::START).0 == growing.len();
        if !self.fits_in_place {
            self.prefix_table.clear(widths);
            self.prefix_table.learn(growing);
        }
    }

    /// Writes the phrases of `codes` into an [`InPlace::buffer`] from `position` on, as far as they fit.
    /// Returns how many codes that was, and the new position.
    pub(super) fn expand(&self, codes: &[u16], out: &mut [u8], position: usize) -> (usize, usize) {
        if self.fits_in_place {
            self.in_place.expand(&self.phrases, codes, out, position)
        } else {
            self.prefix_table.expand(codes, out, position)
        }
    }
}
