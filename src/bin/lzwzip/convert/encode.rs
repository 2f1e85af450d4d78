//! The actions on an input that is not compressed.

use std::io::BufReader;

use anyhow::Result;
use lzwzip::raw::Dialect;
use lzwzip::{Event, Stats};

use super::coders::{Observer, copy};
use super::{Conversion, Doubt, compare, explain, raw};
use crate::task::{Action, Comparison};
use crate::ui::report;
use crate::{magic, suffix};

impl Conversion<'_> {
    pub(super) fn encode(&mut self) -> Result<Stats> {
        self.warn_of_compressed_name();
        match (self.task.action, self.task.dialect) {
            (Action::Explain, Some(dialect)) => raw::explain_plain(self.task, dialect, self.input, self.output)?,
            (Action::Explain, None) => explain::plain(self.task, self.threads, self.input, self.output)?,
            (Action::Compare(comparison), _) => self.compare_plain(comparison)?,
            (_, Some(dialect)) => return self.encode_raw(dialect),
            (_, None) => return self.compress(),
        }
        // A listing and a comparison are their own reports.
        Ok(Stats::default())
    }

    fn compress(&mut self) -> Result<Stats> {
        let prefix = self.line_prefix();
        let log = &mut self.notes.log;
        let mut log_events = |events: &[Event]| {
            for line in events.iter().filter_map(report::event) {
                log.line(format_args!("{prefix}{line}"));
            }
            log.print_if_live();
        };
        let observer: Option<&mut Observer<'_>> = if self.task.reports.events { Some(&mut log_events) } else { None };
        let size = self.input.size();
        let options = self.task.options.clone().threads(self.threads);
        Ok(self.coders.compress(self.input, size, self.output, &options, observer)?)
    }

    fn encode_raw(&mut self, dialect: Dialect) -> Result<Stats> {
        let stats = raw::encode(dialect, self.input, self.output)?;
        if let Some(container) = magic::container(self.input.head()) {
            let warning =
                format!("is a whole {container} file, but the output is a bare LZW stream that no viewer opens");
            self.warn_and_keep_input(Doubt::WholeFile, warning);
        }
        Ok(stats)
    }

    fn compare_plain(&mut self, comparison: Comparison) -> Result<()> {
        let mut content = compare::scratch_file()?;
        copy(&mut BufReader::new(&mut *self.input), &mut content).map_err(compare::blame_scratch_file)?;
        compare::report(comparison, self.threads, &self.input.name, content, self.output)
    }

    fn warn_of_compressed_name(&mut self) {
        let may_be_a_slip = self.task.compresses() && self.task.has_operands && !self.task.is_posix();
        if may_be_a_slip && let Some(suffix) = self.input.path.as_deref().and_then(suffix::of_any_compressor) {
            self.warn(format_args!("its suffix, {suffix}, says that it is compressed already"));
        }
    }
}
