//! Works through the inputs of a run, and reports on them in the order given.

mod compare;
mod convert;
mod explain;
mod transfer;

use std::collections::HashSet;
use std::fs;
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use lzwzip::{Format, Stats};

use crate::failure::{self, refusal};
use crate::fs::{self as files, Input, Item, Output, Replace, Spent};
use crate::names;
use crate::run::convert::Worker;
use crate::sys;
use crate::task::{Action, Place, Task};
use crate::ui::console::{Console, Log};
use crate::ui::progress::Progress;
use crate::ui::report;
use lzwzip::internal::{Job, Pipeline};

/// A file up to this size gets one thread, and shares the cores with other such files.
const SMALL_FILE: u64 = 2 << 20;

/// Returns the exit code.
pub(crate) fn run(task: Task) -> Result<u8> {
    let items = files::expand(&task);
    let console = Arc::new(Console::new(task.mode));
    let _progress = shows_progress(&task).then(|| Progress::start(&console, total_size(&task, &items), passes(&task)));
    let is_many = items.len() > 1;
    let pipeline = Pipeline::new(if is_many { task.threads } else { 1 });
    let mut batch = Batch {
        task: Arc::new(task),
        console,
        is_many,
        pipeline,
        written: HashSet::new(),
        read: HashSet::new(),
        code: 0,
    };
    match batch.task.stream.clone() {
        Some(stream) => batch.join(items, &stream).unwrap_or_else(|error| batch.fail(&error)),
        None => batch.spread(items)?,
    }
    Ok(batch.code)
}

/// Not while the terminal is in use for data.
fn shows_progress(task: &Task) -> bool {
    let prints = task.stream == Some(Place::Standard) && !matches!(task.action, Action::Compare { .. });
    let is_busy = || {
        (prints && io::stdout().is_terminal()) || (task.inputs.contains(&Place::Standard) && io::stdin().is_terminal())
    };
    !task.reports.quiet && !task.is_posix() && io::stderr().is_terminal() && !is_busy()
}

fn total_size(task: &Task, items: &[Result<Item>]) -> Option<u64> {
    let is_unknown = task.decodes && matches!(task.action, Action::Compare { .. });
    items.iter().flatten().map(|item| item.size).sum::<Option<u64>>().filter(|_| !is_unknown)
}

/// How often the input is gone through.
fn passes(task: &Task) -> u64 {
    match task.action {
        Action::Compare { bits, .. } => 1 + compare::candidates(bits).len() as u64,
        _ => 1,
    }
}

struct FileJob {
    worker: Worker,
    place: Place,
    /// Where the output goes, if there is any.
    target: Option<PathBuf>,
    outcome: Result<Stats>,
}

impl Job for FileJob {
    type Scratch = ();

    fn run(&mut self, (): &mut ()) {
        self.outcome = match (&self.place, &self.target) {
            (Place::Path(path), Some(target)) => self.worker.convert_file(path, target),
            _ => self.worker.examine(&self.place),
        };
    }
}

struct Batch {
    task: Arc<Task>,
    console: Arc<Console>,
    is_many: bool,
    pipeline: Pipeline<FileJob>,
    /// The files that this run has read and written, by [`full_name`].
    read: HashSet<PathBuf>,
    written: HashSet<PathBuf>,
    code: u8,
}

impl Batch {
    /// Sends every input to one output, which is kept only if all of them got there.
    fn join(&mut self, items: Vec<Result<Item>>, stream: &Place) -> Result<()> {
        let is_unreadable = self.task.compresses() && items.len() > 1 && self.task.format != Format::Frame;
        ensure!(!is_unreadable, refusal("streams of this format cannot be joined, but those of lzwzip -F frame can"));
        let is_private = items.iter().flatten().any(|item| match &item.place {
            Place::Path(path) => fs::metadata(path).is_ok_and(|metadata| sys::is_private(&metadata)),
            Place::Standard => false,
        });
        let mut output = Output::open(stream, Replace::IfWritable, is_private)?;
        let (mut spent, mut is_whole, mut is_kept) = (Vec::new(), true, true);
        for item in items {
            let mut worker = self.worker(true);
            let outcome = item.and_then(|item| append(&mut worker, &item.place, &mut output));
            worker.log.release();
            match outcome {
                Ok(removable) => spent.extend(removable),
                Err(error) if matches!(error.downcast_ref(), Some(lzwzip::Error::Write(_))) => return Err(error),
                Err(error) => {
                    is_kept &= worker.salvages(&error, &output)
                        || (self.task.action == Action::Explain && failure::is_damage(&error));
                    is_whole = false;
                    self.fail(&error);
                }
            }
        }
        spent.retain(|_| is_whole);
        if is_kept {
            output.commit(!spent.is_empty())?;
        }
        spent.iter().filter_map(|input| input.remove().err()).for_each(|error| self.fail(&error));
        Ok(())
    }

    /// Gives each input an output of its own, or none.
    fn spread(&mut self, items: Vec<Result<Item>>) -> Result<()> {
        if self.task.action == Action::List {
            crate::print(report::LIST_HEADER.as_bytes())?;
        }
        for item in items {
            if let Err(error) = item.and_then(|item| self.start(item)) {
                self.drain()?;
                self.fail(&error);
            }
        }
        self.drain()
    }

    fn start(&mut self, item: Item) -> Result<()> {
        let target = match &item.place {
            _ if self.task.action != Action::Convert => None,
            Place::Path(path) => Some(self.claim_target(path).with_context(|| names::shown(path))?),
            Place::Standard => return self.drain().and_then(|()| self.join(vec![Ok(item)], &Place::Standard)),
        };
        let is_alone = !self.is_many || self.task.asks() || item.size.is_none_or(|size| size > SMALL_FILE);
        if is_alone {
            self.drain()?;
        } else if self.pipeline.is_full() {
            self.conclude()?;
        }
        self.pipeline.push(FileJob {
            worker: self.worker(is_alone),
            place: item.place,
            target,
            outcome: Ok(Stats::default()),
        });
        if is_alone { self.drain() } else { Ok(()) }
    }

    /// The output for `path`. A file that this run wrote is never overwritten, and jobs that
    /// touch the same file do not overlap.
    fn claim_target(&mut self, path: &Path) -> Result<PathBuf> {
        let metadata = fs::metadata(path).map_err(failure::cannot("open"))?;
        ensure!(!metadata.is_dir(), refusal("is a folder; -r walks it"));
        let target = if self.task.decodes {
            let suffixes = if self.task.is_posix() { ".Z" } else { ".lzw, .Z, .taz or .lzwf" };
            names::decompressed(path)
                .ok_or_else(|| refusal(format!("has no {suffixes} suffix to take off; -c tries it anyway")))?
        } else {
            let is_done = self.task.is_posix() && names::format_of(path) == Some(Format::Unix);
            ensure!(!is_done, refusal("already has the .Z suffix, so it is left alone"));
            names::compressed(path, self.task.format)
        };
        let (input, output) = (full_name(path), full_name(&target));
        if self.written.contains(&input) || self.read.contains(&output) || self.written.contains(&output) {
            self.drain()?;
        }
        let is_taken = !self.written.insert(output) && target.exists();
        ensure!(!is_taken, refusal(format!("its output, {}, is also that of an earlier file", names::shown(&target))));
        self.read.insert(input);
        Ok(target)
    }

    fn drain(&mut self) -> Result<()> {
        while self.conclude()? {}
        Ok(())
    }

    /// Reports on the oldest job. Returns whether there was one.
    fn conclude(&mut self) -> Result<bool> {
        let Some(mut job) = self.pipeline.pop() else { return Ok(false) };
        job.worker.log.release();
        match job.outcome {
            Ok(stats) if self.task.action == Action::List => {
                let _held = self.console.hold();
                crate::print(report::list_row(&job.place.name("stdin"), &stats).as_bytes())?;
            }
            Ok(_) => {}
            Err(error) => self.fail(&error),
        }
        Ok(true)
    }

    fn worker(&self, is_alone: bool) -> Worker {
        let (task, threads) = (Arc::clone(&self.task), if is_alone { self.task.threads } else { 1 });
        Worker {
            task,
            threads,
            names_lines: self.is_many,
            log: Log::new(&self.console, is_alone),
            warnings: Vec::new(),
        }
    }

    fn fail(&mut self, error: &anyhow::Error) {
        self.code = failure::combined(self.code, self.console.fail(error), self.task.mode);
    }
}

/// Adds one input to `output`. Returns it if it is to be removed.
fn append(worker: &mut Worker, place: &Place, output: &mut Output) -> Result<Option<Spent>> {
    let mut input = Input::open(place, &worker.log.console)?;
    output.refuse_if_same_as(&input)?;
    let stats = worker.send(&mut input, output)?;
    worker.summarise(&input.name, &stats, None);
    Ok((*place != Place::Standard && worker.may_remove(&input.name, output)).then(|| input.close()))
}

/// One spelling for each entry of each folder, whether or not the entry exists.
fn full_name(path: &Path) -> PathBuf {
    let in_real_folder = || Some(fs::canonicalize(files::folder_of(path)).ok()?.join(path.file_name()?));
    fs::canonicalize(path).ok().or_else(in_real_folder).unwrap_or_else(|| path.into())
}
