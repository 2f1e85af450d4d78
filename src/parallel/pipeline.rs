//! The one worker pipeline: jobs go in, run on any thread, and come back in the same order.

use std::collections::{BTreeMap, VecDeque};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};

use super::cores;

/// More threads than this would only cost memory.
const MAX_THREADS: usize = 256;

/// Work that carries its own input and output, so that its buffers can be used again.
pub trait Job: Send + 'static {
    /// Whether it can be over before the caller has prepared the next, so that more have to wait.
    const IS_BRIEF: bool = false;

    fn run(&mut self);
}

/// An ordered, bounded queue of jobs.
///
/// The caller counts as one of the threads: while it waits for a result it runs queued jobs. With
/// one thread, or a single job, no thread is started and everything runs inside [`pop`](Self::pop).
#[allow(missing_debug_implementations)]
pub struct Pipeline<J> {
    shared: Arc<Shared<J>>,
    workers: Vec<JoinHandle<()>>,
    threads: usize,
    pushed: u64,
    popped: u64,
}

struct Shared<J> {
    state: Mutex<State<J>>,
    job_queued: Condvar,
    job_done: Condvar,
}

struct State<J> {
    queued: VecDeque<(u64, J)>,
    done: BTreeMap<u64, thread::Result<J>>,
    closed: bool,
}

/// Resolves a requested thread count, where 0 means one for each core.
pub fn thread_count(requested: usize) -> usize {
    match requested {
        0 => thread::available_parallelism().map_or(1, usize::from),
        count => count,
    }
    .min(MAX_THREADS)
}

impl<J: Job> Pipeline<J> {
    /// `threads` comes from [`thread_count`].
    pub fn new(threads: usize) -> Self {
        let state = Mutex::new(State { queued: VecDeque::new(), done: BTreeMap::new(), closed: false });
        let shared = Arc::new(Shared { state, job_queued: Condvar::new(), job_done: Condvar::new() });
        Self { shared, workers: Vec::new(), threads, pushed: 0, popped: 0 }
    }

    /// Whether the caller should [`pop`](Self::pop) before it pushes again. This bounds memory:
    /// a job for each thread, and half as many waiting, or as many if they are brief.
    pub fn is_full(&self) -> bool {
        let waiting = self.threads / 2 * if J::IS_BRIEF { 2 } else { 1 };
        self.in_flight() >= self.threads + waiting
    }

    pub fn push(&mut self, job: J) {
        self.shared.lock().queued.push_back((self.pushed, job));
        self.pushed += 1;
        if !self.workers.is_empty() {
            self.shared.job_queued.notify_one();
        }
        if self.workers.len() + 1 < self.threads.min(self.in_flight()) {
            let shared = Arc::clone(&self.shared);
            // If the system has no thread to give, the caller does the work.
            self.workers.extend(cores::spawn(move || shared.serve()));
        }
    }

    /// The oldest job, once it has run; `None` if there is none.
    pub fn pop(&mut self) -> Option<J> {
        if self.in_flight() == 0 {
            return None;
        }
        let mut state = self.shared.lock();
        loop {
            if let Some(outcome) = state.done.remove(&self.popped) {
                drop(state);
                self.popped += 1;
                return Some(outcome.unwrap_or_else(|panic| resume_unwind(panic)));
            }
            state = self.shared.run_or_wait(state, &self.shared.job_done);
        }
    }

    fn in_flight(&self) -> usize {
        (self.pushed - self.popped) as usize
    }
}

impl<J> Shared<J> {
    fn lock(&self) -> MutexGuard<'_, State<J>> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl<J: Job> Shared<J> {
    fn serve(&self) {
        let mut state = self.lock();
        while !state.closed {
            state = self.run_or_wait(state, &self.job_queued);
        }
    }

    /// Runs the oldest queued job outside the lock or, if there is none, waits for `signal`.
    fn run_or_wait<'a>(&'a self, mut state: MutexGuard<'a, State<J>>, signal: &Condvar) -> MutexGuard<'a, State<J>> {
        let Some((number, mut job)) = state.queued.pop_front() else {
            return signal.wait(state).unwrap_or_else(PoisonError::into_inner);
        };
        drop(state);
        let outcome = catch_unwind(AssertUnwindSafe(|| job.run())).map(|()| job);
        let mut state = self.lock();
        state.done.insert(number, outcome);
        self.job_done.notify_one();
        state
    }
}

impl<J> Drop for Pipeline<J> {
    fn drop(&mut self) {
        self.shared.lock().closed = true;
        self.shared.job_queued.notify_all();
        for worker in self.workers.drain(..) {
            // A worker catches the panics of its jobs, so there is nothing to pass on.
            let _ = worker.join();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    struct Square(u64);

    impl Job for Square {
        fn run(&mut self) {
            assert_ne!(self.0, u64::MAX, "a job that fails");
            self.0 *= self.0;
        }
    }

    #[test]
    fn results_come_back_in_order() {
        for threads in [1, 2, 7] {
            let (mut pipeline, mut results) = (Pipeline::new(threads), Vec::new());
            for number in 0..500 {
                if pipeline.is_full() {
                    results.extend(pipeline.pop());
                }
                pipeline.push(Square(number));
            }
            results.extend(std::iter::from_fn(|| pipeline.pop()));
            assert!(results.iter().map(|job| job.0).eq((0..500).map(|number| number * number)));
            assert_eq!(pipeline.workers.len(), threads - 1);
        }
    }

    #[test]
    #[should_panic(expected = "a job that fails")]
    fn a_panic_reaches_the_caller_instead_of_hanging_it() {
        let mut pipeline = Pipeline::new(2);
        pipeline.push(Square(u64::MAX));
        pipeline.push(Square(2));
        pipeline.pop();
    }
}
