//! Gives each input an output of its own, or none for `-t` and `-l`.
//!
//! Two pipelines work at once. The first converts small files, one on each core. If inputs are to be
//! removed, the results go on in groups to the second, whose threads wait for the disk.

use std::fs::{self, Metadata};
use std::mem::{self, ManuallyDrop};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use lzwzip::internal::{Job, Pipeline};
use lzwzip::{Effort, Format, Stats};

use super::Status;
use super::claims::Claims;
use super::coders::Coders;
use super::convert::Conversion;
use crate::failure::{cannot, refusal};
use crate::fs::{Replacement, SyncedFolders, print, spare_descriptors};
use crate::task::{Action, Place, Task};
use crate::ui::{console, report};
use crate::{names, sys};

/// A file up to this size gets one thread, and shares the cores with other such files.
const SMALL_FILE: u64 = 2 << 20;
/// The same for the default effort of .lzw and .Z, which gains little from more threads. The limit
/// bounds the disk space that outputs take before their inputs are removed.
const SMALL_SEQUENTIAL_FILE: u64 = 64 << 20;
/// About the most memory that a thread needs for such files, for each job that it may have waiting.
const JOB_MEMORY: usize = 8 << 20;
/// A disk serves several syncs at once with one flush.
const SYNC_THREADS: usize = 8;
/// The descriptors that a run uses at most. A sixteenth of them is the size of a group, and the most threads.
const DESCRIPTORS: usize = 256;
/// A group is closed early once its outputs have this size.
const GROUP_BYTES: u64 = 8 << 20;

pub(super) fn run(inputs: Vec<Result<Place>>, status: &mut Status) -> Result<()> {
    if status.task.action == Action::List {
        print(report::LIST_HEADER.as_bytes())?;
    }
    let stdin_count = inputs.iter().flatten().filter(|place| **place == Place::Standard).count();
    super::joined::refuse_joining(status.task, stdin_count)?;
    // The process ends after this, which frees the tables and the threads faster than dropping them would.
    let mut run = ManuallyDrop::new(Run::new(inputs.len(), status));
    for input in inputs {
        match input {
            Ok(Place::Standard) if run.task.action == Action::Convert => {
                run.drain()?;
                let outcome = super::joined::run(vec![Ok(Place::Standard)], &Place::Standard, run.status);
                outcome.unwrap_or_else(|error| run.status.fail(&error));
            }
            input => run.start(input)?,
        }
    }
    run.drain()
}

/// One input on its way from being converted to being reported.
struct FileJob {
    conversion: Conversion,
    place: Place,
    /// Where the output goes, if there is any.
    target: Option<PathBuf>,
    /// A job that has failed its checks holds the error from the start.
    outcome: Result<Stats>,
    replacement: Option<Replacement>,
}

impl Job for FileJob {
    type Scratch = Coders;

    /// Files differ in size, so a thread may finish several while the caller converts one.
    const BACKLOG: usize = 6;

    fn run(&mut self, coders: &mut Coders) {
        if self.outcome.is_err() {
            return;
        }
        self.outcome = match &self.target {
            Some(target) => self.conversion.convert_file(&self.place, target, coders).map(|(stats, replacement)| {
                self.replacement = replacement;
                stats
            }),
            None => self.conversion.examine(&self.place, coders),
        };
    }
}

/// Converted files whose inputs are removed together.
struct RemovalGroup {
    jobs: Vec<FileJob>,
    is_posix: bool,
}

impl Job for RemovalGroup {
    type Scratch = ();

    const BACKLOG: usize = 0;

    fn run(&mut self, (): &mut ()) {
        for job in &mut self.jobs {
            if let Some(Err(error)) = job.replacement.as_mut().map(Replacement::sync_data) {
                (job.outcome, job.replacement) = (Err(error), None);
            }
        }
        let mut synced = SyncedFolders::default();
        for job in &mut self.jobs {
            let Some(replacement) = &mut job.replacement else { continue };
            if let Some(error) = replacement.finish(&mut synced).pop() {
                // POSIX wants one of the two files to be left, and not both.
                if self.is_posix {
                    replacement.withdraw();
                }
                job.outcome = Err(error);
            }
        }
    }
}

struct Run<'a> {
    task: &'static Task,
    status: &'a mut Status,
    is_many: bool,
    /// Whether a question may be asked, so that every file needs the terminal to itself.
    may_ask: bool,
    claims: Claims,
    /// The coders for files that get all threads.
    coders: Coders,
    conversions: Pipeline<FileJob>,
    /// The next group, which is not full yet.
    group: Vec<FileJob>,
    group_len: usize,
    removals: Pipeline<RemovalGroup>,
}

impl<'a> Run<'a> {
    fn new(input_count: usize, status: &'a mut Status) -> Self {
        let (task, is_many) = (status.task, input_count > 1);
        // An input and its output are open at once, and an output that replaces its input stays open until it is synced.
        let needed = DESCRIPTORS.min(2 * input_count + 4);
        let spare = Some(needed)
            .filter(|_| is_many)
            .map(spare_descriptors)
            .filter(|&spare| spare < needed)
            .unwrap_or(DESCRIPTORS);
        let (mut conversions, mut removals) = (Pipeline::new(task.threads), Pipeline::new(SYNC_THREADS));
        conversions.limit(if task.remove { spare / 16 } else { spare / 4 }, JOB_MEMORY);
        removals.limit(if spare < 32 { 1 } else { SYNC_THREADS }, 0);
        Self {
            task,
            status,
            is_many,
            may_ask: is_many && console::may_ask(task),
            claims: Claims::default(),
            coders: Coders::default(),
            conversions,
            group: Vec::new(),
            group_len: (spare / 16).max(1),
            removals,
        }
    }

    fn start(&mut self, input: Result<Place>) -> Result<()> {
        let (place, plan) = match input {
            Ok(Place::Path(path)) => {
                let plan = self.plan(&path)?.with_context(|| names::shown(&path));
                (Place::Path(path), plan)
            }
            other => (Place::Standard, other.map(|_| (None, true))),
        };
        let (target, is_alone, outcome) = match plan {
            Ok((target, is_large)) => (target, is_large || !self.is_many || self.may_ask, Ok(Stats::default())),
            Err(error) => (None, false, Err(error)),
        };
        let conversion = Conversion::new(self.task, is_alone, self.is_many);
        let mut job = FileJob { conversion, place, target, outcome, replacement: None };
        if is_alone {
            self.drain()?;
            job.run(&mut self.coders);
            self.after_conversion(job)?;
            return self.drain();
        }
        while self.conversions.is_full() && self.collect_conversion()? {}
        self.conversions.push(job);
        Ok(())
    }

    /// Finds the output for `path`, and whether it needs the run to itself. The inner error is about this file alone.
    fn plan(&mut self, path: &Path) -> Result<Result<(Option<PathBuf>, bool)>> {
        let target = match self.task.action {
            Action::Convert if self.task.decodes => names::decompressed(path),
            Action::Convert => Some(names::compressed(path, self.task.format)),
            _ => None,
        };
        if target.as_ref().is_some_and(|target| self.claims.conflict(path, target)) {
            self.drain()?;
        }
        Ok(self.check(path, target.as_deref()).map(|is_alone| (target, is_alone)))
    }

    /// It comes before the file is opened, which would block on a FIFO. Returns whether the file needs the run to itself.
    fn check(&mut self, path: &Path, target: Option<&Path>) -> Result<bool> {
        let own = fs::symlink_metadata(path).map_err(cannot("open"))?;
        // A link may lead to a file that another job is writing or removing.
        let is_link = own.is_symlink();
        let metadata = if is_link { fs::metadata(path).map_err(cannot("open"))? } else { own };
        if self.task.action == Action::Convert {
            ensure!(!metadata.is_dir(), refusal("is a folder; -r walks it"));
            let suffixes = if self.task.is_posix() { ".Z" } else { ".lzw, .Z, .taz or .lzwf" };
            let target =
                target.ok_or_else(|| refusal(format!("has no {suffixes} suffix to take off; -c tries it anyway")))?;
            ensure!(metadata.is_file(), refusal("is not a regular file; -c reads it"));
            if self.task.is_posix() {
                check_as_posix(self.task, path, &metadata, is_link)?;
            }
            let is_free = self.claims.claim(path, target);
            ensure!(is_free, refusal(format!("its output, {}, is also that of an earlier file", names::shown(target))));
        }
        Ok(is_link || !metadata.is_file() || metadata.len() > small_file(self.task))
    }

    /// Finishes and reports all that has been started.
    fn drain(&mut self) -> Result<()> {
        while self.collect_conversion()? {}
        self.submit_group()?;
        while self.collect_removal()? {}
        Ok(())
    }

    /// Waits for the oldest conversion. Returns whether there was one.
    fn collect_conversion(&mut self) -> Result<bool> {
        self.conversions.pop().map_or(Ok(false), |job| self.after_conversion(job).map(|()| true))
    }

    fn after_conversion(&mut self, job: FileJob) -> Result<()> {
        if !self.task.remove {
            return self.report(job);
        }
        self.group.push(job);
        let sizes = self.group.iter().flat_map(|job| &job.outcome).map(|stats| stats.plain_bytes);
        if self.group.len() >= self.group_len || sizes.sum::<u64>() >= GROUP_BYTES {
            self.submit_group()
        } else {
            Ok(())
        }
    }

    fn submit_group(&mut self) -> Result<()> {
        if !self.group.is_empty() {
            self.removals.push(RemovalGroup { jobs: mem::take(&mut self.group), is_posix: self.task.is_posix() });
        }
        while self.removals.is_full() && self.collect_removal()? {}
        Ok(())
    }

    /// Waits for the oldest group, and reports its files. Returns whether there was one.
    fn collect_removal(&mut self) -> Result<bool> {
        let Some(group) = self.removals.pop() else { return Ok(false) };
        group.jobs.into_iter().try_for_each(|job| self.report(job)).map(|()| true)
    }

    fn report(&mut self, FileJob { mut conversion, place, outcome, replacement, .. }: FileJob) -> Result<()> {
        if let Some(stats) = outcome.as_ref().ok().filter(|_| self.task.reports.summary) {
            let replacement = replacement.as_ref().map(|replacement| replacement.name.as_str());
            conversion.log.line(report::summary(self.task, &place.name("stdin"), stats, replacement));
        }
        conversion.log.print();
        match outcome {
            Ok(stats) if self.task.action == Action::List => {
                let _hidden = console::hide_status();
                print(report::list_row(&place.name("stdin"), &stats).as_bytes())?;
            }
            Ok(_) => {}
            Err(error) => self.status.fail(&error),
        }
        Ok(())
    }
}

fn small_file(task: &Task) -> u64 {
    let is_sequential = task.compresses() && task.format != Format::Frame && task.effort == Effort::Default;
    // The lines of `-v` are held back for a file that shares the run, so they must be few.
    if is_sequential && !task.reports.events { SMALL_SEQUENTIAL_FILE } else { SMALL_FILE }
}

fn check_as_posix(task: &Task, path: &Path, metadata: &Metadata, is_link: bool) -> Result<()> {
    ensure!(task.decodes || !task.is_compressed_name(path), refusal("already has the .Z suffix, so it is left alone"));
    ensure!(task.force || !is_link, refusal("is a symbolic link, so it is left alone; -f takes it"));
    ensure!(
        task.force || !sys::has_other_links(metadata),
        refusal("has other links, so it is left alone; -f takes it")
    );
    Ok(())
}
