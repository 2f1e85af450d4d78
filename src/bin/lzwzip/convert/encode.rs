//! The actions on an input that is not compressed.

use std::io::BufReader;

use anyhow::Result;
use lzwzip::raw::{self, Dialect};

use super::coders::READ_SIZE;
use super::{Conversion, compare, copy};
use crate::signature::Signature;
use crate::suffix;
use crate::task::Action;

impl Conversion<'_> {
    pub(super) fn encode(&mut self) -> Result<()> {
        let task = self.task;
        let may_be_a_slip = task.compresses() && task.has_operands && !task.behaviour().spares_odd_inputs;
        if may_be_a_slip && let Some(suffix) = self.input.path.as_deref().and_then(suffix::of_any_compressor) {
            self.outcome.warn(format_args!("its suffix, {suffix}, says that it is compressed already"));
        }
        match (task.action, task.dialect) {
            (Action::Explain, _) => self.explain_plain(),
            (Action::Compare(max_bits), _) => {
                let mut content = compare::scratch_file()?;
                let copied = copy(&mut BufReader::new(&mut *self.input), &mut content, &mut 0, None);
                copied.map_err(compare::blame_scratch_file)?;
                self.compare(max_bits, &content)
            }
            (_, Some(dialect)) => self.encode_bare(dialect),
            (_, None) => {
                let size = self.input.size();
                let options = task.options.clone().threads(self.threads);
                let observer = self.event_printer();
                let stats = self.coders.compress(self.input, size, self.output, &options, observer)?;
                self.note_stats(stats);
                Ok(())
            }
        }
    }

    fn encode_bare(&mut self, dialect: Dialect) -> Result<()> {
        let mut writer = raw::Writer::new(&mut *self.output, dialect);
        copy(&mut BufReader::with_capacity(READ_SIZE, &mut *self.input), &mut writer, &mut 0, None)?;
        let stats = writer.finish()?;
        self.note_bare_stats(dialect, stats);
        if let Some(Signature::Container(name)) = Signature::of(&self.input.head) {
            self.outcome
                .warn(format_args!("is a whole {name} file, but the output is a bare LZW stream that no viewer opens"));
            self.outcome.reason_to_keep = Some("the output is not a file of its kind");
        }
        Ok(())
    }
}
