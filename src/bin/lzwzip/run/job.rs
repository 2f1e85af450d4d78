//! Converts the input of one step into an output that has no name yet.

use std::io::{self, Write};
use std::path::Path;

use anyhow::{Context, Result, anyhow, ensure};
use lzwzip::Stats;

use super::delivery::Delivery;
use super::plan::{Step, Target, Turn};
use super::rules::{self, Facts};
use super::{Run, budget, joined};
use crate::convert::{Coders, Conversion, Notes};
use crate::failure::{self, Failure, Kind, cannot, refusal};
use crate::fs::{ClosedInput, Input, Output, OutputKind};
use crate::names::{self, folder_of};
use crate::sys::{FileId, Ownership};
use crate::ui::console::Log;

/// The most output that is held in memory for one input. One that gives more is read again in its turn.
pub(super) const MAX_PART_LEN: usize = 4 << 20;

/// One step on its way from being converted to being reported.
pub(super) struct Job {
    run: &'static Run,
    pub(super) step: &'static Step,
    turn: Turn,
    pub(super) notes: Notes,
    /// The figures of a conversion that succeeded.
    pub(super) stats: Stats,
    pub(super) error: Option<anyhow::Error>,
    /// The step's own output, until that is delivered.
    pub(super) delivery: Option<Delivery>,
    /// The name of that output, once it has replaced the input.
    pub(super) replacement: Option<String>,
    /// The step's part of a joined output, if it could not write that directly.
    pub(super) part: Option<Part>,
    /// The input of a joined output, once it has been converted.
    pub(super) input: Option<ClosedInput>,
}

/// A part of a joined output that waits in memory for its turn. A write past [`MAX_PART_LEN`] fails.
pub(super) struct Part {
    pub(super) bytes: Vec<u8>,
    pub(super) output_name: String,
    pub(super) output_id: Option<FileId>,
}

impl Write for Part {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.bytes.len() + bytes.len() > MAX_PART_LEN {
            return Err(io::ErrorKind::FileTooLarge.into());
        }
        self.bytes.try_reserve(bytes.len())?;
        self.bytes.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Job {
    pub(super) fn new(run: &'static Run, step: &'static Step, turn: Turn) -> Self {
        let log = match turn {
            Turn::Alone => Log::live(run.task),
            Turn::Shared => Log::held_back(run.task),
        };
        Self {
            run,
            step,
            turn,
            notes: Notes { log, doubt: None },
            stats: Stats::default(),
            error: None,
            delivery: None,
            replacement: None,
            part: None,
            input: None,
        }
    }

    pub(super) fn failure(&self) -> Option<Kind> {
        self.error.as_ref().map(Kind::of)
    }

    /// Keeps the first error.
    pub(super) fn fail(&mut self, error: anyhow::Error) {
        self.error.get_or_insert(error);
    }

    /// Converts the input. For a joined output it needs either that output or a [`Part`].
    pub(super) fn convert(&mut self, coders: &mut Coders, joined_output: Option<&mut Output>) {
        if let Err(error) = self.try_convert(coders, joined_output) {
            self.fail(error);
        }
    }

    fn try_convert(&mut self, coders: &mut Coders, joined_output: Option<&mut Output>) -> Result<()> {
        let mut input = self.open_input()?;
        if let Some(output) = joined_output {
            rules::check_distinct(&input, output.older_id.as_ref(), &output.name)?;
            self.write(&mut input, output, coders)?;
            self.input = Some(input.close());
        } else if let Some(mut part) = self.part.take() {
            let outcome = self.write_part(&mut input, &mut part, coders);
            self.part = Some(part);
            outcome?;
        } else if self.step.target == Target::Nowhere {
            self.run_conversion(&mut input, &mut io::sink(), "", coders)?;
        } else {
            self.write_own_output(input, coders)?;
        }
        Ok(())
    }

    fn open_input(&self) -> Result<Input> {
        let step = self.step;
        if let Some(reason) = &step.unreadable {
            return Err(refusal(reason).context(step.input.input_name()));
        }
        if let (Some(path), Target::File(_) | Target::Nameless) = (step.input.path(), &step.target) {
            rules::check_input(self.run.task, path).with_context(|| names::shown(path))?;
        }
        if step.target == Target::Nameless {
            let suffixes = if self.run.task.is_posix() { ".Z or .gz" } else { ".lzw, .Z, .taz or .lzwf" };
            return Err(anyhow!(Failure::NoSuffix(suffixes)).context(step.input.input_name()));
        }
        Input::open(&step.input)
    }

    fn write_part(&mut self, input: &mut Input, part: &mut Part, coders: &mut Coders) -> Result<()> {
        let name = part.output_name.clone();
        rules::check_distinct(input, part.output_id.as_ref(), &name)?;
        self.run_conversion(input, part, &name, coders)
    }

    fn write_own_output(&mut self, mut input: Input, coders: &mut Coders) -> Result<()> {
        let mut output = match &self.step.target {
            Target::File(path) => self.create_file(path, &input)?,
            _ => Output::stdout()?,
        };
        rules::check_distinct(&input, output.older_id.as_ref(), &output.name)?;
        joined::check_stream(self.run.task, &output, &mut self.notes.log)?;

        if let Err(error) = self.write(&mut input, &mut output, coders) {
            self.fail(error);
        }
        let facts = Facts {
            output: output.kind(),
            is_empty_file: output.is_empty_file(),
            failures: self.failure().into_iter().collect(),
            joins_inputs: false,
            doubt: self.notes.doubt,
        };
        self.delivery = Delivery::prepare(self.run, output, &facts, Some(input.close()), &mut self.notes.log)?;
        Ok(())
    }

    fn create_file(&self, path: &Path, input: &Input) -> Result<Output> {
        let run = self.run;
        if run.plan.existing_folder.is_some() {
            create_folder(folder_of(path))?;
        }
        Output::derived(path, |older| rules::check_overwrite(run.task, &run.protected, input, path, older))
    }

    /// Converts into a file or a stream, and gives a file the input's mode and times if it is to have them.
    fn write(&mut self, input: &mut Input, output: &mut Output, coders: &mut Coders) -> Result<()> {
        let name = output.name.clone();
        let outcome = self.run_conversion(input, output, &name, coders);
        let takes_metadata = match self.step.target {
            Target::File(_) => true,
            _ => joined::takes_metadata(self.run) && input.path.is_some() && output.kind() == OutputKind::NewFile,
        };
        if outcome.is_ok() && matches!(self.step.target, Target::File(_)) {
            rules::check_saving(self.run.task, &self.stats).with_context(|| input.name.clone())?;
        }
        // What a damaged stream gave may be kept too. A failed flush fails again when the output is finished.
        let may_be_kept = outcome.as_ref().err().is_none_or(|error| Kind::of(error) == Kind::Damage);
        if takes_metadata && may_be_kept && output.flush().is_ok() {
            self.copy_metadata(input, output);
        }
        outcome
    }

    fn run_conversion(
        &mut self,
        input: &mut Input,
        output: &mut dyn Write,
        output_name: &str,
        coders: &mut Coders,
    ) -> Result<()> {
        let task = self.run.task;
        let threads = match self.turn {
            Turn::Alone => budget::threads_for_one_file(task, input.size()),
            Turn::Shared => 1,
        };
        let is_one_of_many = self.run.plan.has_many_inputs();
        let notes = &mut self.notes;
        self.stats = Conversion { task, input, output, output_name, coders, threads, is_one_of_many, notes }.run()?;
        Ok(())
    }

    fn copy_metadata(&mut self, input: &Input, output: &Output) {
        let is_posix = self.run.task.is_posix();
        // POSIX wants the input's mode exactly. Otherwise a file that is replaced is opened to nobody new.
        let bound = if is_posix { None } else { output.older_file() };
        let warning = match output.copy_metadata(input, bound) {
            Ok(Ownership::Lost) if is_posix => "cannot keep the owner".into(),
            Ok(_) => return,
            Err(error) => failure::message(&cannot("keep the mode and times")(error)),
        };
        self.notes.log.warn(&output.name, warning);
    }
}

/// Makes `folder` and those above it, as far as they are missing.
fn create_folder(folder: &Path) -> Result<()> {
    let Err(cause) = std::fs::create_dir_all(folder) else { return Ok(()) };
    let is_other_file = folder.metadata().is_ok_and(|metadata| !metadata.is_dir());
    ensure!(!is_other_file, refusal(format!("{}: is not a folder", names::shown(folder))));
    Err(cause).map_err(cannot("create")).with_context(|| names::shown(folder))
}
