//! The jobs that the threads of a pipeline share.
//!
//! A job moves from `waiting` to a place in `started`, which gets its result. Both lists are oldest first, so the
//! results come back in the order of the jobs:
//!
//! ```text
//! the caller pops <- started: [ done, running, done ]  <- any thread <-  waiting: [ job, job ] <- the caller pushes
//! ```

use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};

use super::Job;

struct State<J> {
    waiting: VecDeque<J>,
    /// The result of each job that a thread has taken, or `None` while it runs.
    started: VecDeque<Option<thread::Result<J>>>,
    /// The number of results that have left `started`.
    popped: u64,
    /// Waking nobody would still cost a system call, so the sleepers are counted.
    sleeping_workers: usize,
    is_caller_asleep: bool,
    /// The workers that have begun to run.
    workers: usize,
    is_closed: bool,
}

type Guard<'a, J> = MutexGuard<'a, State<J>>;

pub(super) struct Queue<J> {
    state: Mutex<State<J>>,
    worker_signal: Condvar,
    caller_signal: Condvar,
}

impl<J: Job> Queue<J> {
    pub(super) fn new() -> Self {
        let state = State {
            waiting: VecDeque::new(),
            started: VecDeque::new(),
            popped: 0,
            sleeping_workers: 0,
            is_caller_asleep: false,
            workers: 0,
            is_closed: false,
        };
        Self { state: Mutex::new(state), worker_signal: Condvar::new(), caller_signal: Condvar::new() }
    }

    /// Adds a job. The caller runs it in [`pop`](Self::pop) unless a worker has taken it by then.
    pub(super) fn push(&self, job: J) {
        self.lock().waiting.push_back(job);
    }

    pub(super) fn wake_worker(&self) {
        let is_any_asleep = self.lock().sleeping_workers > 0;
        if is_any_asleep {
            self.worker_signal.notify_one();
        }
    }

    /// Returns the oldest job once it is done, and runs waiting jobs until then. There has to be a job.
    pub(super) fn pop(&self, scratch: &mut J::Scratch) -> thread::Result<J> {
        let mut state = self.lock();
        loop {
            if let Some(result) = state.started.front_mut().and_then(Option::take) {
                state.started.pop_front();
                state.popped += 1;
                return result;
            }
            state = match state.waiting.pop_front() {
                Some(job) => self.run(job, state, scratch),
                None => self.sleep_as_caller(state),
            };
        }
    }

    /// Drops every job. It waits for those that are running.
    pub(super) fn clear(&self) {
        let mut state = self.lock();
        state.waiting.clear();
        while state.started.iter().any(Option::is_none) {
            state = self.sleep_as_caller(state);
        }
        state.started.clear();
    }

    /// Starts a worker, and waits until it sleeps. Linux may queue a new thread behind its parent for
    /// milliseconds, but it looks for an idle core when a thread is woken.
    pub(super) fn spawn_worker(self: &Arc<Self>) -> Option<JoinHandle<()>> {
        let queue = Arc::clone(self);
        let mut state = self.lock();
        let workers_before = state.workers;
        let worker = thread::Builder::new().spawn(move || queue.work()).ok()?;
        while state.workers == workers_before {
            state = self.sleep_as_caller(state);
        }
        Some(worker)
    }

    /// Makes the workers end after their present jobs.
    pub(super) fn close(&self) {
        self.lock().is_closed = true;
        self.worker_signal.notify_all();
    }

    /// Lets new workers run, once those from before [`close`](Self::close) have ended.
    pub(super) fn reopen(&self) {
        self.lock().is_closed = false;
    }

    /// The life of a worker.
    fn work(&self) {
        let mut scratch = J::Scratch::default();
        let mut state = self.lock();
        state.workers += 1;
        self.caller_signal.notify_one();
        state = self.sleep_as_worker(state);
        while !state.is_closed {
            state = match state.waiting.pop_front() {
                Some(job) => self.run(job, state, &mut scratch),
                None => self.sleep_as_worker(state),
            };
        }
    }

    /// Runs `job` without the lock, and stores its result.
    fn run<'a>(&'a self, mut job: J, mut state: Guard<'a, J>, scratch: &mut J::Scratch) -> Guard<'a, J> {
        let number = state.popped + state.started.len() as u64;
        state.started.push_back(None);
        drop(state);

        let result = catch_unwind(AssertUnwindSafe(|| job.run(scratch))).map(|()| job);

        let mut state = self.lock();
        let index = (number - state.popped) as usize;
        state.started[index] = Some(result);
        if state.is_caller_asleep {
            // The lock is released first, so that the caller does not wake only to wait for it.
            drop(state);
            self.caller_signal.notify_one();
            state = self.lock();
        }
        state
    }

    fn sleep_as_caller<'a>(&self, mut state: Guard<'a, J>) -> Guard<'a, J> {
        state.is_caller_asleep = true;
        state = self.caller_signal.wait(state).unwrap_or_else(PoisonError::into_inner);
        state.is_caller_asleep = false;
        state
    }

    fn sleep_as_worker<'a>(&self, mut state: Guard<'a, J>) -> Guard<'a, J> {
        state.sleeping_workers += 1;
        state = self.worker_signal.wait(state).unwrap_or_else(PoisonError::into_inner);
        state.sleeping_workers -= 1;
        state
    }

    fn lock(&self) -> Guard<'_, J> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
