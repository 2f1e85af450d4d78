//! Runs the steps of a plan. Scoped *workers* each take the next step, and run `process` on it.
//!
//! A worker that waits for a sync uses no core, so there can be more workers than cores. It then has given back its
//! coders.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::{mem, thread};

use super::budget::Budget;
use super::plan::{Step, Target};
use super::pool::{Pool, Worker};
use super::{Run, process};
use crate::failure::Kind;
use crate::ui::outcome::Outcome;

pub(super) fn run_steps(run: &Run<'_>) {
    let budget = Budget::of(run.task, &run.plan);
    let mut pool = Pool::new(budget.coders);
    // Once the disk or the memory is short, every step runs alone.
    let is_short = AtomicBool::new(budget.is_short_of_memory);

    for steps in run.plan.steps.chunk_by(|step, next| step.may_share && next.may_share) {
        if steps[0].may_share {
            share(run, steps, budget.workers, &pool, &is_short);
        }
        for step in steps.iter().filter(|step| run.reporter.awaits(step.index)) {
            if is_short.load(Ordering::Relaxed) {
                // The file gets as much memory as it would in a run of its own.
                pool = Pool::new(1);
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
