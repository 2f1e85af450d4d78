//! `--recover`: writes all that can be had of an input, with one line on stderr for each finding.

use std::io::Read;

use anyhow::{Result, bail};
use lzwzip::recovery::{self, Finding};
use lzwzip::{Error, Stats};

use super::Conversion;
use crate::failure::Failure;
use crate::task::Task;
use crate::ui::console::Log;

/// Further findings about one input are only counted.
const MAX_LINES: u64 = 200;

/// The lines about one input. The latest is held back, since it becomes the error if anything is lost.
struct Lines<'a> {
    task: &'a Task,
    name: String,
    log: &'a mut Log,
    latest: Option<String>,
    count: u64,
    /// The least offset in the output that a finding is about, of those that got no line.
    unlisted_from: u64,
    is_loss: bool,
}

impl Lines<'_> {
    fn add(&mut self, finding: &Finding) {
        let is_sound = finding.grade() == recovery::Grade::Sound;
        self.is_loss |= !is_sound;
        if self.task.reports.quiet && is_sound {
            return;
        }
        self.count += 1;
        if self.count <= MAX_LINES {
            self.push(finding.to_string());
        } else {
            self.unlisted_from = self.unlisted_from.min(finding.output.start);
        }
    }

    fn push(&mut self, line: String) {
        self.print_latest();
        self.latest = Some(line);
    }

    fn print_latest(&mut self) {
        if let Some(line) = self.latest.take() {
            self.log.line(format_args!("{}: {}: {line}", self.task.program, self.name));
            self.log.print_if_live();
        }
    }

    /// Fails with the last line, if anything is lost.
    fn finish(mut self) -> Result<()> {
        if self.count > MAX_LINES {
            let unlisted = self.count - MAX_LINES;
            self.push(format!(
                "{unlisted} more stretches, from output offset {} on, are not listed",
                self.unlisted_from
            ));
        }
        if self.is_loss {
            bail!(Failure::Damaged(self.latest.unwrap_or_default()));
        }
        self.print_latest();
        Ok(())
    }
}

impl Conversion<'_> {
    pub(super) fn recover(&mut self) -> Result<Stats> {
        let mut lines = Lines {
            task: self.task,
            name: self.input.name.clone(),
            log: &mut self.notes.log,
            latest: None,
            count: 0,
            unlisted_from: u64::MAX,
            is_loss: false,
        };
        // The limit of this reader counts the input.
        let mut input = self.input.take(u64::MAX);
        let options = self.task.decode_options();
        let outcome = recovery::recover(&mut input, &mut self.output, &options, |finding| lines.add(finding));
        let written = outcome.inspect_err(|_| lines.print_latest())?;
        self.output.flush().map_err(Error::Write).inspect_err(|_| lines.print_latest())?;
        lines.finish()?;

        let mut stats = Stats::default();
        stats.plain_bytes = written;
        stats.packed_bytes = u64::MAX - input.limit();
        Ok(stats)
    }
}
