//! The worker pipeline: jobs go in, run on any thread, and come back in the same order.
//!
//! The caller counts as one of the threads, and runs queued jobs while it waits for a result. The
//! cores are not counted, and no thread is started, until two jobs are in the pipeline at once.

use std::panic::resume_unwind;
use std::sync::Arc;
use std::thread::{self, JoinHandle};
use std::{fmt, mem};

use super::Job;
use super::queue::{Helpers, Queue, Role};
use crate::Error;

/// More threads than this would only cost memory.
const MAX_THREADS: usize = 256;
/// The address space that a thread takes: its stack, and the heap that glibc reserves for it.
const THREAD_MEMORY: usize = 68 << 20;

/// An ordered, bounded queue of jobs.
pub struct Pipeline<J: Job> {
    queue: Arc<Queue<J>>,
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

impl<J: Job> Pipeline<J> {
    /// A pipeline for up to `threads` threads, where 0 means one for each core.
    pub fn new(threads: usize) -> Self {
        Self {
            queue: Arc::new(Queue::new()),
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

    /// The handle with which the next job can call for help, unless it may be left to the caller alone.
    pub(crate) fn helpers(&self) -> Option<Helpers> {
        (!self.is_serial() && !self.is_empty()).then(|| self.queue.helpers.clone())
    }

    /// Queues a job.
    pub fn push(&mut self, job: J) {
        self.in_flight += 1;
        let needs_worker = self.in_flight > 1 && !self.is_serial();
        if needs_worker && self.workers.len() + 1 < self.count_threads().min(self.in_flight) {
            match self.queue.spawn(if self.workers.is_empty() { Role::FirstWorker } else { Role::OtherWorker }) {
                Some(worker) => self.workers.push(worker),
                None => self.available = Some(self.workers.len() + 1),
            }
        }
        self.queue.push(job, needs_worker);
    }

    /// The oldest job, once it has run, or `None` if there is none. A job's panic is passed on.
    pub fn pop(&mut self) -> Option<J> {
        // No worker has been woken for a job that is alone in the pipeline.
        let leads = self.workers.is_empty() || self.in_flight == 1 || self.is_serial();
        self.in_flight = self.in_flight.checked_sub(1)?;
        Some(self.queue.pop(leads, &mut self.scratch).unwrap_or_else(|panic| resume_unwind(panic)))
    }

    /// Drops every job. It waits for those that are running, and keeps the threads.
    pub fn cancel(&mut self) {
        self.queue.clear();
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
}

impl<J: Job> Drop for Pipeline<J> {
    fn drop(&mut self) {
        if self.workers.is_empty() {
            return;
        }
        self.queue.close();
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
    use std::sync::Mutex;

    use super::*;
    use crate::parallel::Help;

    /// It squares its number, which a helper may do beforehand, and adds that to a shared list.
    struct Square {
        number: u64,
        square: Option<u64>,
        list: Arc<Mutex<Vec<u64>>>,
    }

    fn square(number: u64, list: &Arc<Mutex<Vec<u64>>>) -> Square {
        Square { number, square: None, list: Arc::clone(list) }
    }

    impl Job for Square {
        type Scratch = ();

        const IS_SEQUENTIAL: bool = true;

        fn run(&mut self, (): &mut ()) {
            self.help();
            self.list.lock().unwrap().extend(self.square);
        }

        fn wanted_help(&self) -> Option<Help> {
            self.square.is_none().then_some(if self.number.is_multiple_of(5) { Help::Common } else { Help::Own })
        }

        fn help(&mut self) {
            assert_ne!(self.number, u64::MAX, "a job that fails");
            self.square.get_or_insert(self.number * self.number);
        }
    }

    fn assert_in_order(pipeline: &mut Pipeline<Square>) {
        let (ordered, mut results) = (Arc::default(), Vec::new());
        for number in 0..500 {
            while pipeline.is_full() {
                results.extend(pipeline.pop());
            }
            pipeline.push(square(number, &ordered));
        }
        results.extend(std::iter::from_fn(|| pipeline.pop()));
        let squares: Vec<u64> = (0..500).map(|number| number * number).collect();
        assert_eq!(results.iter().flat_map(|job| job.square).collect::<Vec<_>>(), squares);
        assert_eq!(*ordered.lock().unwrap(), squares);
    }

    #[test]
    fn sequential_jobs_keep_their_order_even_after_a_cancel() {
        for threads in [1, 2, 7] {
            let mut pipeline = Pipeline::new(threads);
            for abandoned in 0..20 {
                assert_in_order(&mut pipeline);
                (0..abandoned).for_each(|number| pipeline.push(square(number, &Arc::default())));
                pipeline.cancel();
            }
            assert_eq!(pipeline.workers.len(), threads - 1);
        }
    }

    #[test]
    fn the_worker_takes_over_the_jobs_that_were_left_to_the_caller() {
        let (mut pipeline, list) = (Pipeline::new(2), Arc::default());
        assert_in_order(&mut pipeline);
        for round in 0..200 {
            pipeline.limit(1, 0);
            for number in 3 * round..3 * round + 3 {
                pipeline.push(Square { square: Some(number * number), ..square(number, &list) });
            }
            pipeline.limit(2, 0);
            while pipeline.pop().is_some() {}
        }
        assert!(list.lock().unwrap().iter().copied().eq((0..600).map(|number| number * number)));
    }

    #[test]
    fn one_job_at_a_time_needs_no_thread_and_no_count_of_the_cores() {
        let mut pipeline = Pipeline::new(0);
        pipeline.push(square(3, &Arc::default()));
        assert_eq!(pipeline.pop().and_then(|job| job.square), Some(9));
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
        pipeline.push(square(u64::MAX, &Arc::default()));
        pipeline.push(square(2, &Arc::default()));
        pipeline.pop();
    }
}
