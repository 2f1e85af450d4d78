//! `--recover`: writes all that can be had of an input, with one line on stderr for each finding.

use anyhow::Result;
use lzwzip::recovery::{self, Finding, Grade};

use super::Conversion;
use crate::failure::Failure;

/// Further findings about one input are only counted.
const MAX_LINES: usize = 200;

impl Conversion<'_> {
    pub(super) fn recover(&mut self) -> Result<()> {
        let mut lines = Vec::new();
        let mut unlisted = 0;
        let mut unlisted_from = u64::MAX;
        let mut grade = Grade::Sound;
        let note = |finding: &Finding| {
            grade = grade.max(finding.grade());
            if self.task.reports.quiet && finding.grade() == Grade::Sound {
                return;
            }
            if lines.len() < MAX_LINES {
                lines.push(finding.to_string());
            } else {
                unlisted += 1;
                unlisted_from = unlisted_from.min(finding.output.start);
            }
        };
        let recovered = recovery::recover(&mut *self.input, &mut self.output, &self.task.decode_options(), note);
        if unlisted > 0 {
            lines.push(format!("{unlisted} more stretches, from output offset {unlisted_from} on, are not listed"));
        }
        // If anything is lost or doubtful, the last line becomes the error.
        let last_line = if grade > Grade::Sound && recovered.is_ok() { lines.pop() } else { None };
        lines.iter().for_each(|line| self.outcome.log.tell(&self.input.name, line));
        self.outcome.stats.plain_bytes = recovered?;
        self.outcome.stats.packed_bytes = self.input.offset;
        last_line.map_or(Ok(()), |line| Err(Failure::Damaged(line).into()))
    }
}
