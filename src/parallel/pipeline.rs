//! The worker pipeline: jobs go in, run on any thread, and come back in the same order.
//!
//! The caller counts as one of the threads, and runs queued jobs while it waits for a result. The
//! cores are not counted, and no thread is started, until two jobs are in the pipeline at once.

use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};
use std::{fmt, mem};

use crate::Error;

/// More threads than this would only cost memory.
const MAX_THREADS: usize = 256;
/// The address space that a thread takes: its stack, and the heap that glibc reserves for it.
const THREAD_MEMORY: usize = 68 << 20;

/// Work that carries its own input and output, so that its buffers can be used again.
pub trait Job: Send + 'static {
    /// The tables that a job needs only while it runs. Each thread keeps one set for all its jobs.
    type Scratch: Default + Send + Sync;

    /// How many jobs may wait for every two threads. Brief jobs need more to keep the threads busy.
    const BACKLOG: usize = 1;
    /// Whether [`run_in_order`](Self::run_in_order) is to be called.
    const HAS_ORDERED_STEP: bool = false;

    /// Does the part of the work that needs no other job.
    fn run(&mut self, scratch: &mut Self::Scratch);

    /// Follows `run`, for one job at a time in the order they were pushed. The first worker takes these steps,
    /// so the state that they share stays in the cache of one core.
    fn run_in_order(&mut self) {}
}

/// An ordered, bounded queue of jobs.
pub struct Pipeline<J: Job> {
    shared: Arc<Shared<J>>,
    workers: Vec<JoinHandle<()>>,
    scratch: J::Scratch,
    in_flight: usize,
    /// The threads that were asked for, where 0 means one for each core.
    requested: usize,
    max_threads: usize,
    job_memory: usize,
    /// The threads that the cores and the memory allow, once that has been found out.
    available: Option<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Caller,
    FirstWorker,
    OtherWorker,
}

enum Slot<J> {
    Queued(J),
    Running,
    AwaitsOrderedStep(J),
    Done(thread::Result<J>),
}

struct Shared<J> {
    state: Mutex<State<J>>,
    /// The threads of each [`Role`] sleep on one of these.
    signals: [Condvar; 3],
}

struct State<J> {
    /// The jobs in the pipeline, oldest first.
    slots: VecDeque<Slot<J>>,
    /// The number of jobs that have left it.
    popped: u64,
    /// The number of sleeping threads of each [`Role`]. Waking nobody would still cost a system call.
    sleepers: [usize; 3],
    /// Whether the caller waits for a new worker to fall asleep.
    is_starting: bool,
    is_closed: bool,
}

impl<J: Job> Pipeline<J> {
    /// A pipeline for up to `threads` threads, where 0 means one for each core.
    pub fn new(threads: usize) -> Self {
        let state = Mutex::new(State {
            slots: VecDeque::new(),
            popped: 0,
            sleepers: [0; 3],
            is_starting: false,
            is_closed: false,
        });
        Self {
            shared: Arc::new(Shared { state, signals: Default::default() }),
            workers: Vec::new(),
            scratch: J::Scratch::default(),
            in_flight: 0,
            requested: threads,
            max_threads: MAX_THREADS,
            job_memory: 0,
            available: None,
        }
    }

    /// Uses at most `max_threads` from now on, and fewer if the system cannot give `job_memory`
    /// bytes to each of their jobs.
    pub fn limit(&mut self, max_threads: usize, job_memory: usize) {
        self.max_threads = max_threads.clamp(1, MAX_THREADS);
        if mem::replace(&mut self.job_memory, job_memory) != job_memory {
            self.available = None;
        }
    }

    /// Whether it is certain that the caller will run every job.
    pub fn is_serial(&self) -> bool {
        self.requested == 1 || self.max_threads == 1 || self.available == Some(1)
    }

    /// Whether it holds no job.
    pub fn is_empty(&self) -> bool {
        self.in_flight == 0
    }

    /// Whether the caller should [`pop`](Self::pop) before it pushes again. This bounds the memory.
    pub fn is_full(&self) -> bool {
        let threads = |available: usize| available.min(self.max_threads);
        self.in_flight >= if self.is_serial() { 1 } else { self.available.map(threads).map_or(2, Self::capacity) }
    }

    /// The caller's own tables, for work that it does outside the pipeline.
    pub fn scratch(&mut self) -> &mut J::Scratch {
        &mut self.scratch
    }

    /// Queues a job.
    pub fn push(&mut self, job: J) {
        self.in_flight += 1;
        let needs_help = self.in_flight > 1 && !self.is_serial();
        if needs_help && self.workers.len() + 1 < self.count_threads().min(self.in_flight) {
            self.start_worker();
        }
        let mut state = self.shared.lock();
        state.slots.push_back(Slot::Queued(job));
        let role = if state.sleepers[Role::FirstWorker as usize] > 0 { Role::FirstWorker } else { Role::OtherWorker };
        if needs_help {
            self.shared.wake(state, role);
        }
    }

    /// The oldest job, once it has run, or `None` if there is none. A job's panic is passed on.
    pub fn pop(&mut self) -> Option<J> {
        // No worker has been woken for a job that is alone in the pipeline.
        let takes_ordered_steps = self.workers.is_empty() || self.in_flight == 1 || self.is_serial();
        self.in_flight = self.in_flight.checked_sub(1)?;
        let mut state = self.shared.lock();
        while !matches!(state.slots.front(), Some(Slot::Done(_))) {
            state = self.shared.run_or_sleep(state, Role::Caller, takes_ordered_steps, &mut self.scratch);
        }
        state.popped += 1;
        let Some(Slot::Done(outcome)) = state.slots.pop_front() else { return None };
        drop(state);
        Some(outcome.unwrap_or_else(|panic| resume_unwind(panic)))
    }

    /// Drops every job. It waits for those that are running, and keeps the threads.
    pub fn cancel(&mut self) {
        let mut state = self.shared.lock();
        loop {
            for slot in state.slots.iter_mut().filter(|slot| !matches!(slot, Slot::Running)) {
                *slot = Slot::Done(Err(Box::new(())));
            }
            if !state.slots.iter().any(|slot| matches!(slot, Slot::Running)) {
                break;
            }
            state = self.shared.sleep(state, Role::Caller);
        }
        state.slots.clear();
        self.in_flight = 0;
    }

    fn capacity(threads: usize) -> usize {
        threads + threads / 2 * J::BACKLOG
    }

    fn count_threads(&mut self) -> usize {
        let available = self.available.get_or_insert_with(|| {
            let wanted = match self.requested {
                0 => thread::available_parallelism().map_or(1, usize::from),
                count => count,
            };
            let memory = |threads: usize| {
                let jobs = Self::capacity(threads).saturating_mul(self.job_memory);
                jobs.saturating_add((threads - 1).saturating_mul(THREAD_MEMORY))
            };
            let mut threads = wanted.min(self.max_threads);
            while threads > 1 && Error::check_memory(memory(threads)).is_err() {
                threads /= 2;
            }
            threads
        });
        self.max_threads.min(*available)
    }

    /// Linux may queue a new thread behind its parent for milliseconds, but it looks for an idle core
    /// when it wakes a thread. So the caller waits until the worker sleeps, and the next push wakes it.
    fn start_worker(&mut self) {
        let shared = Arc::clone(&self.shared);
        let role = if self.workers.is_empty() { Role::FirstWorker } else { Role::OtherWorker };
        let mut state = self.shared.lock();
        match thread::Builder::new().spawn(move || shared.serve(role)) {
            Ok(worker) => self.workers.push(worker),
            Err(_) => return self.available = Some(self.workers.len() + 1),
        }
        state.is_starting = true;
        while state.is_starting {
            state = self.shared.sleep(state, Role::Caller);
        }
    }
}

impl<J> Shared<J> {
    fn lock(&self) -> MutexGuard<'_, State<J>> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn sleep<'a>(&self, mut state: MutexGuard<'a, State<J>>, role: Role) -> MutexGuard<'a, State<J>> {
        state.sleepers[role as usize] += 1;
        let mut state = self.signals[role as usize].wait(state).unwrap_or_else(PoisonError::into_inner);
        state.sleepers[role as usize] -= 1;
        state
    }

    /// Releases the lock first, so that the woken thread does not wait for it.
    fn wake(&self, state: MutexGuard<'_, State<J>>, role: Role) {
        let is_asleep = state.sleepers[role as usize] > 0;
        drop(state);
        if is_asleep {
            self.signals[role as usize].notify_one();
        }
    }
}

impl<J: Job> Shared<J> {
    fn serve(&self, role: Role) {
        let mut scratch = J::Scratch::default();
        let mut state = self.lock();
        state.is_starting = false;
        self.signals[Role::Caller as usize].notify_one();
        state = self.sleep(state, role);
        while !state.is_closed {
            state = self.run_or_sleep(state, role, role == Role::FirstWorker, &mut scratch);
        }
    }

    /// Runs one step of a job outside the lock. If there is none to run, it sleeps until it is woken.
    fn run_or_sleep<'a>(
        &'a self,
        mut state: MutexGuard<'a, State<J>>,
        role: Role,
        takes_ordered_steps: bool,
        scratch: &mut J::Scratch,
    ) -> MutexGuard<'a, State<J>> {
        let oldest = state.slots.iter().position(|slot| !matches!(slot, Slot::Done(_)));
        let ordered =
            oldest.filter(|&index| takes_ordered_steps && matches!(state.slots[index], Slot::AwaitsOrderedStep(_)));
        let Some(index) = ordered.or_else(|| state.slots.iter().position(|slot| matches!(slot, Slot::Queued(_))))
        else {
            return self.sleep(state, role);
        };
        let (number, slot) = (state.popped + index as u64, mem::replace(&mut state.slots[index], Slot::Running));
        drop(state);
        let outcome = catch_unwind(AssertUnwindSafe(|| slot.step(scratch)));
        let slot = outcome.unwrap_or_else(|panic| Slot::Done(Err(panic)));
        let awaits_worker = matches!(slot, Slot::AwaitsOrderedStep(_)) && !takes_ordered_steps;
        let mut state = self.lock();
        let index = (number - state.popped) as usize;
        state.slots[index] = slot;
        if awaits_worker {
            self.wake(state, Role::FirstWorker);
            state = self.lock();
        }
        if role != Role::Caller {
            self.wake(state, Role::Caller);
            state = self.lock();
        }
        state
    }
}

impl<J: Job> Slot<J> {
    fn step(self, scratch: &mut J::Scratch) -> Self {
        match self {
            Self::Queued(mut job) => {
                job.run(scratch);
                if J::HAS_ORDERED_STEP { Self::AwaitsOrderedStep(job) } else { Self::Done(Ok(job)) }
            }
            Self::AwaitsOrderedStep(mut job) => {
                job.run_in_order();
                Self::Done(Ok(job))
            }
            other => other,
        }
    }
}

impl<J: Job> Drop for Pipeline<J> {
    fn drop(&mut self) {
        if self.workers.is_empty() {
            return;
        }
        self.shared.lock().is_closed = true;
        self.shared.signals.iter().for_each(Condvar::notify_all);
        for worker in self.workers.drain(..) {
            // A worker catches the panics of its jobs, so there is nothing to pass on.
            let _ = worker.join();
        }
    }
}

impl<J: Job> fmt::Debug for Pipeline<J> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Pipeline").field("in_flight", &self.in_flight).finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// It squares its number, and then adds it to a shared list.
    struct Square(u64, Arc<Mutex<Vec<u64>>>);

    impl Job for Square {
        type Scratch = ();

        const HAS_ORDERED_STEP: bool = true;

        fn run(&mut self, (): &mut ()) {
            assert_ne!(self.0, u64::MAX, "a job that fails");
            self.0 *= self.0;
        }

        fn run_in_order(&mut self) {
            self.1.lock().unwrap().push(self.0);
        }
    }

    fn assert_in_order(pipeline: &mut Pipeline<Square>) {
        let (ordered, mut results) = (Arc::default(), Vec::new());
        for number in 0..500 {
            while pipeline.is_full() {
                results.extend(pipeline.pop());
            }
            pipeline.push(Square(number, Arc::clone(&ordered)));
        }
        results.extend(std::iter::from_fn(|| pipeline.pop()));
        let squares: Vec<u64> = (0..500).map(|number| number * number).collect();
        assert_eq!(results.iter().map(|job| job.0).collect::<Vec<_>>(), squares);
        assert_eq!(*ordered.lock().unwrap(), squares);
    }

    #[test]
    fn results_and_ordered_steps_keep_their_order_even_after_a_cancel() {
        for threads in [1, 2, 7] {
            let mut pipeline = Pipeline::new(threads);
            for abandoned in 0..20 {
                assert_in_order(&mut pipeline);
                (0..abandoned).for_each(|number| pipeline.push(Square(number, Arc::default())));
                pipeline.cancel();
            }
            assert_eq!(pipeline.workers.len(), threads - 1);
        }
    }

    #[test]
    fn one_job_at_a_time_needs_no_thread_and_no_count_of_the_cores() {
        let mut pipeline = Pipeline::new(0);
        pipeline.push(Square(3, Arc::default()));
        assert_eq!(pipeline.pop().map(|job| job.0), Some(9));
        assert_eq!((pipeline.workers.len(), pipeline.available), (0, None));
    }

    #[test]
    fn jobs_that_need_too_much_memory_get_one_thread() {
        let mut pipeline = Pipeline::new(8);
        pipeline.limit(8, usize::MAX / 2);
        assert_in_order(&mut pipeline);
        assert_eq!(pipeline.workers.len(), 0);
    }

    #[test]
    #[should_panic(expected = "a job that fails")]
    fn a_panic_reaches_the_caller_instead_of_hanging_it() {
        let mut pipeline = Pipeline::new(2);
        pipeline.push(Square(u64::MAX, Arc::default()));
        pipeline.push(Square(2, Arc::default()));
        pipeline.pop();
    }
}
