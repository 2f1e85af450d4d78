//! Sends every input to one output, which is kept only if all of them got there.
//!
//! Small files are converted into memory on all cores, and written in order.

use std::fs::{self, File};
use std::io::{self, Write};
use std::mem::ManuallyDrop;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use lzwzip::internal::{Job, Pipeline};
use lzwzip::{Error, Format, Stats};

use super::Status;
use super::coders::Coders;
use super::convert::{Conversion, refuse_same_file, refuse_terminal, salvages};
use crate::failure::{self, refusal};
use crate::fs::{ClosedInput, Input, Output, SyncedFolders, spare_descriptors};
use crate::names;
use crate::sys::{self, FileId};
use crate::task::{Action, Place, Task};
use crate::ui::console::Log;
use crate::ui::report;

/// A regular file up to this size is converted into memory.
const SMALL_FILE: u64 = 1 << 20;
/// The most output that is held for such a file. One that gives more is read again in its turn.
const MAX_BUFFER: usize = 4 << 20;
/// The most files that are converted at once.
const MAX_THREADS: usize = 64;

pub(super) fn run(inputs: Vec<Result<Place>>, place: &Place, status: &mut Status) -> Result<()> {
    let (task, is_many) = (status.task, inputs.len() > 1);
    refuse_joining(task, inputs.len())?;
    let output = open(task, place, &inputs)?;
    refuse_terminal(task, &output)?;
    let warnings = slips(task, place, &output);
    let mut pipeline = Pipeline::new(task.threads);
    if is_many {
        // The coders of a thread take about as much as a buffer.
        pipeline.limit(spare_descriptors(MAX_THREADS.min(inputs.len()) + 1).saturating_sub(1), 2 * MAX_BUFFER);
    }
    // The process soon ends, which frees the tables and the threads faster than dropping them would.
    let (pipeline, coders) = (ManuallyDrop::new(pipeline), ManuallyDrop::default());
    let mut run = Run {
        task,
        status,
        output,
        is_many,
        coders,
        pipeline,
        spare: Vec::new(),
        removable: Vec::new(),
        is_whole: true,
        is_kept: true,
    };
    for input in inputs {
        run.start(input)?;
    }
    run.finish(warnings)
}

fn cannot_join(task: &Task) -> bool {
    task.compresses() && task.format != Format::Frame
}

/// Fails if the streams of `count` inputs, one after another, could not be decoded.
pub(super) fn refuse_joining(task: &Task, count: usize) -> Result<()> {
    ensure!(
        count < 2 || !cannot_join(task),
        refusal("streams of this format cannot be joined, but those of lzwzip -F frame can")
    );
    Ok(())
}

fn open(task: &Task, place: &Place, inputs: &[Result<Place>]) -> Result<Output> {
    let Place::Path(path) = place else { return Output::stdout() };
    // A pipe or a device says nothing about who may see its data.
    let files = || inputs.iter().flatten().filter_map(Place::path).filter(|path| path.is_file());
    let is_private =
        |path: &Path| File::open(path).and_then(|file| Ok(sys::is_private(&file, &file.metadata()?))).unwrap_or(true);
    let private_files: Vec<&Path> = files().filter(|path| is_private(path)).collect();
    let has_private_input = !private_files.is_empty();
    let mut output =
        Output::named(path, has_private_input || (copies_metadata(task, inputs.len() > 1) && files().count() == 1))?;
    // With `-i`, a replaced file keeps its mode in any case, as with the C tool.
    if task.has_operands {
        private_files.iter().flat_map(|path| path.metadata()).for_each(|source| output.make_private(&source));
    }
    Ok(output)
}

/// Whether a new output file gets the mode and times of its input, if that is a regular file.
fn copies_metadata(task: &Task, is_many: bool) -> bool {
    task.has_operands && !is_many && task.action == Action::Convert
}

/// The warnings about an output that the user may not have meant.
fn slips(task: &Task, place: &Place, output: &Output) -> Log {
    let mut log = Log::default();
    if cannot_join(task) && output.appends() {
        log.warn(
            task,
            &output.name,
            "appending to a file that is not empty, though streams of this format cannot be joined",
        );
    }
    // With the C tool's flags alone, the name of the output draws no warning.
    let is_checked = task.compresses()
        && (task.has_operands || task.accepted.is_some() || task.dialect.is_some() || task.format != Format::Classic);
    let path = place
        .path()
        .filter(|path| is_checked && (task.dialect.is_some() || names::format_of(path) != Some(task.format)));
    if let Some(suffix) = path.and_then(names::compressed_suffix) {
        let format = task.dialect.map_or_else(|| task.format.suffix().into(), |dialect| dialect.to_string());
        log.warn(task, &output.name, format_args!("its suffix is {suffix}, but its format is {format}"));
    }
    log
}

/// Output in memory. A write past [`MAX_BUFFER`] fails.
#[derive(Default)]
struct Buffer(Vec<u8>);

impl Write for Buffer {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.0.len() + bytes.len() > MAX_BUFFER {
            return Err(io::ErrorKind::FileTooLarge.into());
        }
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// A small file that is converted into memory.
struct BufferedJob {
    conversion: Conversion,
    place: Place,
    output_id: Option<FileId>,
    output_name: String,
    buffer: Buffer,
    outcome: Option<Result<(Stats, ClosedInput)>>,
}

impl Job for BufferedJob {
    type Scratch = Coders;

    const BACKLOG: usize = 4;

    fn run(&mut self, coders: &mut Coders) {
        let outcome = Input::open(&self.place).and_then(|mut input| {
            refuse_same_file(&input, self.output_id.as_ref(), &self.output_name)?;
            Ok((self.conversion.process(&mut input, &mut self.buffer, &self.output_name, coders)?, input.close()))
        });
        self.outcome = Some(outcome).filter(|outcome| !outcome.as_ref().is_err_and(failure::is_write_error));
    }
}

struct Run<'a> {
    task: &'static Task,
    status: &'a mut Status,
    output: Output,
    is_many: bool,
    /// The coders for inputs that get all threads.
    coders: ManuallyDrop<Coders>,
    pipeline: ManuallyDrop<Pipeline<BufferedJob>>,
    spare: Vec<Buffer>,
    removable: Vec<ClosedInput>,
    /// Whether every input so far has succeeded.
    is_whole: bool,
    /// Whether the output is worth keeping, even if it is not whole.
    is_kept: bool,
}

impl Run<'_> {
    fn start(&mut self, input: Result<Place>) -> Result<()> {
        let is_small = |path: &Path| fs::metadata(path).is_ok_and(|file| file.is_file() && file.len() <= SMALL_FILE);
        match input {
            Ok(place) if self.is_many && place.path().is_some_and(is_small) => {
                while self.pipeline.is_full() && self.collect()? {}
                self.pipeline.push(BufferedJob {
                    conversion: Conversion::new(self.task, false, true),
                    place,
                    output_id: self.output.older_id.to_owned(),
                    output_name: self.output.name.clone(),
                    buffer: self.spare.pop().unwrap_or_default(),
                    outcome: None,
                });
                Ok(())
            }
            input => {
                while self.collect()? {}
                self.convert_directly(input)
            }
        }
    }

    fn convert_directly(&mut self, input: Result<Place>) -> Result<()> {
        let (mut conversion, name) = (Conversion::new(self.task, true, self.is_many), self.output.name.clone());
        let outcome = input.and_then(|place| Input::open(&place)).and_then(|mut input| {
            refuse_same_file(&input, self.output.older_id.as_ref(), &name)?;
            let outcome = conversion.process(&mut input, &mut self.output, &name, &mut self.coders);
            if copies_metadata(self.task, self.is_many) && input.path.is_some() && self.output.is_new_file() {
                conversion.copy_metadata(&input, &mut self.output);
            }
            Ok((outcome?, input.close()))
        });
        self.report(conversion, outcome)
    }

    /// Writes the output of the oldest job. Returns whether there was one.
    fn collect(&mut self) -> Result<bool> {
        let Some(BufferedJob { conversion, place, mut buffer, outcome, .. }) = self.pipeline.pop() else {
            return Ok(false);
        };
        match outcome {
            Some(outcome) => {
                self.output.write_all(&buffer.0).map_err(Error::Write).with_context(|| self.output.name.clone())?;
                self.report(conversion, outcome)?;
            }
            None => self.convert_directly(Ok(place))?,
        }
        buffer.0.clear();
        self.spare.push(buffer);
        Ok(true)
    }

    /// A write error ends the run. Any other is reported, and the next input follows.
    fn report(&mut self, mut conversion: Conversion, outcome: Result<(Stats, ClosedInput)>) -> Result<()> {
        let failure = outcome.map(|(stats, input)| {
            if self.task.reports.summary {
                conversion.log.line(report::summary(self.task, &input.name, &stats, None));
            }
            if input.path.is_some() && conversion.may_remove(&input.name, self.output.is_file()) {
                self.removable.push(input);
            }
        });
        conversion.log.print();
        match failure {
            Ok(()) => {}
            Err(error) if failure::is_write_error(&error) => return Err(error),
            Err(error) => {
                let is_listing = self.task.action == Action::Explain && failure::is_damage(&error);
                self.is_kept &= is_listing || salvages(self.task, &error, &self.output);
                self.is_whole = false;
                self.status.fail(&error);
            }
        }
        Ok(())
    }

    fn finish(mut self, mut warnings: Log) -> Result<()> {
        while self.collect()? {}
        if !self.is_kept {
            return Ok(());
        }
        self.output.flush().map_err(Error::Write).with_context(|| self.output.name.clone())?;
        if self.is_whole {
            warnings.print();
        }
        self.removable.retain(|_| self.is_whole);
        if let Some(mut replacement) = self.output.commit(self.removable)? {
            replacement.finish(&mut SyncedFolders::default()).iter().for_each(|error| self.status.fail(error));
        }
        Ok(())
    }
}
