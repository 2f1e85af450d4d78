//! Decides when the encoder prunes.

use super::Pruning;

/// One fall of the ratio may be chance, so it takes this many in a row.
const MIN_FALLS: u32 = 2;

/// Watches the ratio of the block so far, bytes in to bytes out.
#[derive(Debug, Default)]
pub(super) struct RatioMonitor {
    codes_since_measuring: u32,
    /// The last ratio that was measured, in units of [`Pruning::RATIO_ONE`].
    ratio: i64,
    falls_in_a_row: u32,
    /// The sum of those changes, which is negative.
    sum_of_falls: i64,
}

impl RatioMonitor {
    /// The encoder calls this after each code while the dictionary is full. It measures the ratio once in a `step`.
    #[inline]
    pub(super) fn calls_for_pruning(&mut self, bytes_in: usize, bits_out: u64, pruning: Pruning) -> bool {
        self.codes_since_measuring += 1;
        if self.codes_since_measuring < pruning.step {
            return false;
        }
        self.codes_since_measuring = 0;

        let ratio = 8 * bytes_in as i64 * Pruning::RATIO_ONE / bits_out as i64;
        if ratio < self.ratio {
            self.falls_in_a_row += 1;
            self.sum_of_falls += ratio - self.ratio;
        } else {
            self.falls_in_a_row = 0;
            self.sum_of_falls = 0;
        }
        self.ratio = ratio;
        self.falls_in_a_row >= MIN_FALLS && self.sum_of_falls < pruning.threshold
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Returns the index of the first ratio that calls for pruning, of 3.0, 2.9, 3.1, 3.0, 2.9 and 2.5.
    fn first_pruning(threshold: f64) -> Option<usize> {
        let threshold = (threshold * Pruning::RATIO_ONE as f64) as i64;
        let pruning = Pruning { step: 1, threshold, ..Pruning::DEFAULT };
        let mut monitor = RatioMonitor::default();
        [30, 29, 31, 30, 29, 25].into_iter().position(|bytes_in| monitor.calls_for_pruning(bytes_in, 80, pruning))
    }

    #[test]
    fn it_takes_two_falls_in_a_row_that_sum_below_the_threshold() {
        assert_eq!(first_pruning(0.0), Some(4));
        assert_eq!(first_pruning(-0.5), Some(5));
        assert_eq!(first_pruning(-0.7), None);
    }
}
