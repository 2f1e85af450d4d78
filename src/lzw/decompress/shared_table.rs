//! The dictionary of a long epoch, built beforehand so that any thread can expand any piece of the epoch.

use super::in_place::GROUP;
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
    /// The room in which [`expand`](Self::expand) always gets on: that for a group of the longest phrases. Each phrase
    /// is at most one byte longer than an earlier one, so one of `n` bytes comes after `n * n / 2` bytes of output.
    pub(crate) const MIN_ROOM: usize = GROUP * ((2 * MAX_PHRASES).isqrt() + 1);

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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::lzw::CLEAR;
    use crate::testing::scrambled;

    /// The phrase of each code, from a dictionary of whole strings.
    fn model(widths: CodeWidths, epoch: &[u16]) -> Vec<Vec<u8>> {
        let mut dictionary: Vec<Vec<u8>> = (0..widths.first_phrase).map(|byte| vec![byte as u8]).collect();
        for pair in epoch.windows(2).take(widths.codes_to_fill() as usize) {
            let previous = &dictionary[usize::from(pair[0])];
            let first = dictionary.get(usize::from(pair[1])).unwrap_or(previous)[0];
            dictionary.push([previous.as_slice(), &[first]].concat());
        }
        epoch.iter().map(|&code| dictionary[usize::from(code)].clone()).collect()
    }

    /// Valid codes. Of each hundred, about `newest_percent` name the newest entry, which makes the phrases long.
    fn epoch(widths: CodeWidths, len: u64, newest_percent: u64) -> Vec<u16> {
        let code = |index: u64| {
            let (random, choices) = (scrambled(index) >> 32, widths.choices(index));
            let code = if random % 100 < newest_percent { choices - 1 } else { random as u32 / 100 % choices };
            if code == CLEAR && widths.has_clear() { 0 } else { code as u16 }
        };
        (0..len).map(code).collect()
    }

    #[test]
    fn any_piece_gives_the_phrases_of_the_model_in_either_form() {
        let (mut table, mut out, mut forms) =
            (SharedTable::default(), InPlace::buffer(2 * SharedTable::MIN_ROOM), Vec::new());
        let shapes =
            [(9, 3000, 90), (12, 5000, 100), (16, 70_000, 0), (16, 20_000, 95), (12, 2000, 100), (14, 20_000, 50)];
        for ((bits, len, newest_percent), first_phrase) in
            shapes.into_iter().flat_map(|shape| [(shape, 257), (shape, 256)])
        {
            let widths = CodeWidths { first_phrase, ..CodeWidths::variable(bits) };
            let codes = epoch(widths, len, newest_percent);
            table.learn(widths, &codes);
            forms.push(table.fits_in_place);
            for (piece, phrases) in codes.chunks(509).zip(model(widths, &codes).chunks(509)).rev() {
                let (done, end) = table.expand(piece, &mut out, InPlace::START);
                assert!(
                    done == piece.len() && out[InPlace::START..end] == phrases.concat(),
                    "{bits} bits, {len} codes"
                );
            }
        }
        assert!(forms.contains(&true) && forms.contains(&false));
    }
}
