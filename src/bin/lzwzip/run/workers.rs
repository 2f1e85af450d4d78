//! Runs the steps of a plan. Scoped *workers* each take the next step, and run `process` on it.
//!
//! A worker that waits for a sync uses no core, so there can be more workers than cores. It then has given back its
//! coders, of which there is one set for each core.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Condvar, Mutex, PoisonError};
use std::{mem, thread};

use super::budget::{self, Budget};
use super::plan::{Step, Target};
use super::{Run, process};
use crate::convert::Coders;
use crate::failure::Kind;
use crate::task::Task;
use crate::ui::outcome::Outcome;

/// The coders that no worker is using.
struct Pool {
    idle: Mutex<Vec<Coders>>,
    has_grown: Condvar,
}

/// What a step may use.
#[derive(Clone, Copy)]
pub(super) struct Worker<'a> {
    pool: &'a Pool,
    is_alone: bool,
}

impl Worker<'_> {
    /// The threads for an input of this `size`, where 0 means one for each core.
    pub(super) fn threads(self, task: &Task, size: Option<u64>) -> usize {
        if self.is_alone { budget::threads_for_one_file(task, size) } else { 1 }
    }

    /// Waits until a set of coders is idle, and lends it to `work`.
    pub(super) fn with_coders<T>(self, work: impl FnOnce(&mut Coders) -> T) -> T {
        let Pool { idle, has_grown } = self.pool;
        let lock = || idle.lock().unwrap_or_else(PoisonError::into_inner);
        let available = has_grown.wait_while(lock(), |idle| idle.is_empty());
        let mut coders = available.unwrap_or_else(PoisonError::into_inner).pop().unwrap_or_default();
        let result = work(&mut coders);
        lock().push(coders);
        has_grown.notify_one();
        result
    }
}

pub(super) fn run_steps(run: &Run<'_>) {
    let budget = Budget::of(run.task, &run.plan);
    let new_coders = |count| std::iter::repeat_with(Coders::default).take(count).collect();
    let mut pool = Pool { idle: Mutex::new(new_coders(budget.coders)), has_grown: Condvar::new() };
    // Once the disk or the memory is short, every step runs alone.
    let is_short = AtomicBool::new(budget.is_short_of_memory);

    for steps in run.plan.steps.chunk_by(|step, next| step.may_share && next.may_share) {
        if steps[0].may_share {
            share(run, steps, budget.workers, &pool, &is_short);
        }
        for step in steps.iter().filter(|step| run.reporter.awaits(step.index)) {
            if is_short.load(Ordering::Relaxed) {
                // The file gets as much memory as it would in a run of its own.
                pool.idle = Mutex::new(new_coders(1));
            }
            run.reporter.report(step, run_step(run, step, Worker { pool: &pool, is_alone: true }));
        }
    }
    // The process is about to end, which frees the tables and their threads faster than dropping them would.
    mem::forget(pool);
}

/// Runs `steps` on up to `workers` threads. Those that fail for lack of room or memory are left to be tried again alone.
fn share(run: &Run<'_>, steps: &[Step], workers: usize, pool: &Pool, is_short: &AtomicBool) {
    let taken = AtomicUsize::new(0);
    let work = || {
        while !is_short.load(Ordering::Relaxed)
            && let Some(step) = steps.get(taken.fetch_add(1, Ordering::Relaxed))
            && run.reporter.awaits(step.index)
        {
            let outcome = run_step(run, step, Worker { pool, is_alone: false });
            // A part of a joined output may have been written, so it cannot be tried again.
            if matches!(outcome.failure(), Some(Kind::NoRoom | Kind::OutOfMemory)) && step.target != Target::Joined {
                is_short.store(true, Ordering::Relaxed);
            } else {
                run.reporter.report(step, outcome);
            }
        }
    };
    thread::scope(|scope| {
        for _ in 1..workers.min(steps.len()) {
            // If the system has no thread to give, the others do the work.
            let _ = thread::Builder::new().spawn_scoped(scope, work);
        }
        work();
    });
}

fn run_step(run: &Run<'_>, step: &Step, worker: Worker<'_>) -> Outcome {
    let mut outcome = Outcome::new(run.task, &step.input);
    outcome.error = process::process(run, step, worker, &mut outcome).err();
    outcome
}
