//! Takes every step of the plan through three stages, and keeps their order in each:
//!
//! ```text
//! steps -> convert (one file a core) -> deliver (groups, on threads that wait for the disk) -> report
//! ```
//!
//! A step that runs alone passes through all three on the main thread, once the stages are empty.
//! A step that fails for lack of room or memory while it shares them is tried again alone.

use std::collections::VecDeque;
use std::io::Write;
use std::mem;

use anyhow::{Context, Result};
use lzwzip::Error;

use super::Run;
use super::budget::Budget;
use super::delivery::{self, Delivered};
use super::job::{Job, Part};
use super::joined::JoinedOutput;
use super::ordered_map::OrderedMap;
use super::plan::{Step, Turn};
use crate::convert::Coders;
use crate::failure::{self, Kind};
use crate::fs;
use crate::task::{Action, Destination};
use crate::ui::{console, hints, report};

/// A group is closed early once its files have this size, so that their space is soon freed.
const MAX_GROUP_BYTES: u64 = 8 << 20;

/// Jobs whose outputs are delivered together.
struct Group {
    run: &'static Run,
    jobs: Vec<Job>,
}

struct Driver {
    run: &'static Run,
    budget: Budget,
    joined: Option<JoinedOutput>,
    /// The coders of the main thread.
    coders: Coders,
    converting: OrderedMap<Job, Coders>,
    /// The converted jobs that will make up the next group.
    gathered: Vec<Job>,
    delivering: OrderedMap<Group, ()>,
    /// The jobs that only have to be reported.
    finished: VecDeque<Job>,
    /// The buffers of parts that have been written.
    spare_buffers: Vec<Vec<u8>>,
    /// Whether the disk or the memory is short. Every later step then runs alone.
    is_short: bool,
    exit_code: u8,
}

/// Returns the exit code.
pub(super) fn drive(run: &'static Run) -> u8 {
    let budget = Budget::of(run);
    let mut driver = Driver {
        run,
        joined: None,
        coders: Coders::default(),
        converting: OrderedMap::new(budget.convert_workers, |job, coders| job.convert(coders, None)),
        gathered: Vec::new(),
        delivering: OrderedMap::new(budget.sync_workers, |group, ()| deliver(group.run, &mut group.jobs)),
        finished: VecDeque::new(),
        spare_buffers: Vec::new(),
        is_short: budget.is_short_of_memory,
        exit_code: 0,
        budget,
    };
    if let Err(error) = driver.run_all_steps() {
        driver.report_error(&error);
    }
    // The process is about to end, which frees the tables and their threads faster than dropping them would.
    mem::forget(driver.coders);
    driver.exit_code
}

/// An error that a method returns ends the run. That happens only if the output that all steps share fails.
impl Driver {
    fn run_all_steps(&mut self) -> Result<()> {
        let run = self.run;
        if let Destination::Joined(place) = &run.task.destination {
            self.joined = Some(JoinedOutput::open(run, place)?);
        }
        for step in &run.plan.steps {
            if step.turn == Turn::Alone || self.is_short {
                self.empty_stages();
                self.report_finished()?;
                self.run_alone(step)?;
            } else {
                self.start_shared(step);
                self.report_finished()?;
            }
        }
        self.empty_stages();
        self.report_finished()?;
        match self.joined.take() {
            Some(joined) => joined.finish(run),
            None => Ok(()),
        }
    }

    fn run_alone(&mut self, step: &'static Step) -> Result<()> {
        if self.is_short {
            // The file gets as much memory as it would in a run of its own.
            self.coders = Coders::default();
        }
        let mut job = Job::new(self.run, step, Turn::Alone);
        job.convert(&mut self.coders, self.joined.as_mut().map(|joined| &mut joined.output));
        deliver(self.run, std::slice::from_mut(&mut job));
        self.report(job)
    }

    /// Adds a job to the first stage, and moves others on until no stage is over its budget.
    fn start_shared(&mut self, step: &'static Step) {
        let mut job = Job::new(self.run, step, Turn::Shared);
        if let Some(JoinedOutput { output, .. }) = &self.joined {
            let bytes = self.spare_buffers.pop().unwrap_or_default();
            job.part = Some(Part { bytes, output_name: output.name.clone(), output_id: output.older_id.to_owned() });
        }
        self.converting.push(job);
        if self.converting.len() >= self.budget.max_jobs {
            self.gather_oldest();
        }
        while let Some(group) = self.delivering.pop_if_done() {
            self.finished.extend(group.jobs);
        }
    }

    /// Waits for the oldest conversion, and adds it to the next group.
    fn gather_oldest(&mut self) {
        self.gathered.extend(self.converting.pop(&mut self.coders));
        let bytes: u64 = self.gathered.iter().map(|job| job.stats.plain_bytes).sum();
        if self.gathered.len() >= self.budget.group_len || bytes >= MAX_GROUP_BYTES {
            self.start_group();
        }
    }

    fn start_group(&mut self) {
        self.delivering.push(Group { run: self.run, jobs: mem::take(&mut self.gathered) });
        if self.delivering.len() > self.budget.sync_workers {
            self.finish_oldest_group();
        }
    }

    fn finish_oldest_group(&mut self) {
        // Taking a group itself would keep this thread from converting for longer than waiting does.
        if let Some(group) = self.delivering.pop_without_helping(&mut ()) {
            self.finished.extend(group.jobs);
        }
    }

    /// Finishes every job that has been started.
    fn empty_stages(&mut self) {
        while self.converting.len() > 0 {
            self.gather_oldest();
        }
        if !self.gathered.is_empty() {
            self.start_group();
        }
        while self.delivering.len() > 0 {
            self.finish_oldest_group();
        }
    }

    fn report_finished(&mut self) -> Result<()> {
        while let Some(job) = self.finished.pop_front() {
            let ran_short = matches!(job.failure(), Some(Kind::NoRoom | Kind::OutOfMemory));
            let has_outgrown_part = job.part.is_some() && job.failure() == Some(Kind::Write);
            if ran_short || has_outgrown_part {
                self.is_short |= ran_short;
                self.empty_stages();
                self.run_alone(job.step)?;
            } else {
                self.report(job)?;
            }
        }
        Ok(())
    }

    fn report(&mut self, mut job: Job) -> Result<()> {
        let task = self.run.task;
        if let Some(part) = job.part.take() {
            self.write_part(part)?;
        }
        let name = job.step.input.input_name();
        if job.error.is_none() && task.reports.summary {
            job.notes.log.line(report::summary(task, &name, &job.stats, job.replacement.as_deref()));
        }
        job.notes.log.print();

        match (job.error, &mut self.joined) {
            (Some(error), Some(_)) if Kind::of(&error).is_write_error() => return Err(error),
            (Some(error), Some(joined)) => {
                joined.note_failure(Kind::of(&error));
                self.report_error(&error);
            }
            (Some(error), None) => self.report_error(&error),
            (None, Some(joined)) => joined.note_success(job.input, job.notes.doubt),
            (None, None) if task.action == Action::List => {
                let _hidden = console::hide_status();
                fs::print(report::list_row(&name, &job.stats).as_bytes())?;
            }
            (None, None) => {}
        }
        Ok(())
    }

    fn write_part(&mut self, mut part: Part) -> Result<()> {
        if let Some(joined) = &mut self.joined {
            joined.output.write_all(&part.bytes).map_err(Error::Write).context(part.output_name)?;
        }
        part.bytes.clear();
        self.spare_buffers.push(part.bytes);
        Ok(())
    }

    fn report_error(&mut self, error: &anyhow::Error) {
        let task = self.run.task;
        console::report_error(task.program, error, hints::for_error(task, error));
        let exit_code = Kind::of(error).exit_code(task.program);
        self.exit_code = failure::combined_exit_code(self.exit_code, exit_code, task.program);
    }
}

/// Delivers the outputs that the jobs have made, and notes the result in each job.
fn deliver(run: &Run, jobs: &mut [Job]) {
    let mut owners: Vec<&mut Job> = jobs.iter_mut().filter(|job| job.delivery.is_some()).collect();
    let deliveries = owners.iter_mut().filter_map(|job| job.delivery.take()).collect();
    for (job, outcome) in owners.into_iter().zip(delivery::deliver_all(run, deliveries)) {
        match outcome {
            Ok(Delivered::InputReplaced(name)) => job.replacement = Some(name),
            Ok(Delivered::InputStays) => {}
            Err(error) => job.fail(error),
        }
    }
}
