//! The worker pipeline: jobs go in, run on any thread, and come back in the same order.
//!
//! The caller counts as one of the threads, and runs queued jobs while it waits for a result. The
//! cores are not counted, and no thread is started, until two jobs are in the pipeline at once.

use std::fmt;
use std::panic::resume_unwind;
use std::sync::Arc;
use std::thread::{self, JoinHandle};

use super::Job;
use super::queue::Queue;
use crate::Error;

/// More threads than this would only cost memory.
const MAX_THREADS: usize = 256;
/// The address space that a thread takes: its stack, and the heap that glibc reserves for it.
const THREAD_MEMORY: usize = 68 << 20;

/// An ordered, bounded queue of jobs.
pub(crate) struct Pipeline<J: Job> {
    queue: Arc<Queue<J>>,
    workers: Vec<JoinHandle<()>>,
    /// The caller's own tables.
    scratch: J::Scratch,
    /// The jobs that have been pushed and not yet popped.
    len: usize,
    /// The threads that were asked for, where 0 means one for each core.
    requested_threads: usize,
    max_threads: usize,
    job_memory: usize,
    /// The threads that the cores and the memory allow, once that has been found out.
    available_threads: Option<usize>,
}

impl<J: Job> Pipeline<J> {
    /// A pipeline for up to `threads` threads, where 0 means one for each core.
    pub(crate) fn new(threads: usize) -> Self {
        Self {
            queue: Arc::new(Queue::new()),
            workers: Vec::new(),
            scratch: J::Scratch::default(),
            len: 0,
            requested_threads: threads,
            max_threads: MAX_THREADS,
            job_memory: 0,
            available_threads: None,
        }
    }

    /// Uses at most `max_threads` from now on, and fewer if the system cannot give `job_memory`
    /// bytes to each of their jobs.
    pub(crate) fn limit(&mut self, max_threads: usize, job_memory: usize) {
        self.max_threads = max_threads.clamp(1, MAX_THREADS);
        if self.job_memory != job_memory {
            self.job_memory = job_memory;
            self.available_threads = None;
        }
    }

    /// Whether it is certain that the caller will run every job.
    pub(crate) fn is_serial(&self) -> bool {
        self.requested_threads == 1 || self.max_threads == 1 || self.available_threads == Some(1)
    }

    /// Whether it holds no job.
    pub(crate) fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// Whether the caller should [`pop`](Self::pop) before it pushes again. This bounds the memory.
    pub(crate) fn is_full(&self) -> bool {
        let capacity = match self.available_threads {
            _ if self.is_serial() => 1,
            Some(threads) => Self::capacity(threads.min(self.max_threads)),
            // Two jobs are allowed at first, and pushing the second counts the cores.
            None => 2,
        };
        self.len >= capacity
    }

    /// The caller's own tables. Any [`pop`](Self::pop) may change them.
    pub(crate) fn scratch(&mut self) -> &mut J::Scratch {
        &mut self.scratch
    }

    /// Queues a job.
    pub(crate) fn push(&mut self, job: J) {
        if !self.workers.is_empty() && self.workers.len() >= self.count_threads() {
            // The limit has fallen. As many workers as it allows are started again.
            self.stop_workers();
        }
        self.len += 1;
        let needs_worker = self.len > 1 && !self.is_serial();
        if needs_worker && self.workers.len() + 1 < self.count_threads().min(self.len) {
            match self.queue.spawn_worker() {
                Some(worker) => self.workers.push(worker),
                None => self.available_threads = Some(self.workers.len() + 1),
            }
        }
        self.queue.push(job);
        if needs_worker {
            self.queue.wake_worker();
        }
    }

    /// The oldest job, once it has run, or `None` if there is none. A job's panic is passed on.
    pub(crate) fn pop(&mut self) -> Option<J> {
        self.len = self.len.checked_sub(1)?;
        Some(self.queue.pop(&mut self.scratch).unwrap_or_else(|panic| resume_unwind(panic)))
    }

    /// Drops every job. It waits for those that are running, and keeps the threads.
    pub(crate) fn cancel(&mut self) {
        self.queue.clear();
        self.len = 0;
    }

    /// Ends each worker after its present job, which frees its tables. The jobs that wait stay in the queue.
    fn stop_workers(&mut self) {
        if self.workers.is_empty() {
            return;
        }
        self.queue.close();
        for worker in self.workers.drain(..) {
            // A worker catches the panics of its jobs, so there is nothing to pass on.
            let _ = worker.join();
        }
        self.queue.reopen();
    }

    /// The most jobs that this many threads have at once.
    fn capacity(threads: usize) -> usize {
        threads + threads / 2 * J::BACKLOG
    }

    /// The threads that it may use, the caller's included.
    pub(crate) fn count_threads(&mut self) -> usize {
        let available = self.available_threads.unwrap_or_else(|| self.find_available_threads());
        self.available_threads = Some(available);
        available.min(self.max_threads)
    }

    /// Halves the number of threads until the system has the memory for them.
    fn find_available_threads(&self) -> usize {
        let wanted = match self.requested_threads {
            0 => thread::available_parallelism().map_or(1, usize::from),
            count => count,
        };
        let memory = |threads: usize| {
            let for_jobs = Self::capacity(threads).saturating_mul(self.job_memory);
            let for_workers = (threads - 1).saturating_mul(THREAD_MEMORY);
            for_jobs.saturating_add(for_workers)
        };
        let mut threads = wanted.min(self.max_threads);
        while threads > 1 && Error::check_memory(memory(threads)).is_err() {
            threads /= 2;
        }
        threads
    }
}

impl<J: Job> Drop for Pipeline<J> {
    fn drop(&mut self) {
        self.stop_workers();
    }
}

impl<J: Job> fmt::Debug for Pipeline<J> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Pipeline").field("len", &self.len).finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Barrier;

    use super::*;

    /// It squares its number.
    struct Square(u64);

    impl Job for Square {
        type Scratch = ();

        fn run(&mut self, (): &mut ()) {
            self.0 = self.0.checked_mul(self.0).expect("a job that fails");
        }
    }

    /// It ends only once as many jobs as the barrier counts are running.
    struct Meeting(Arc<Barrier>);

    impl Job for Meeting {
        type Scratch = ();

        fn run(&mut self, (): &mut ()) {
            self.0.wait();
        }
    }

    fn assert_in_order(pipeline: &mut Pipeline<Square>) {
        let mut results = Vec::new();
        for number in 0..500 {
            while pipeline.is_full() {
                results.extend(pipeline.pop());
            }
            pipeline.push(Square(number));
        }
        results.extend(std::iter::from_fn(|| pipeline.pop()));
        assert!(results.iter().map(|job| job.0).eq((0..500).map(|number| number * number)));
    }

    #[test]
    fn jobs_keep_their_order_even_after_a_cancel() {
        for threads in [1, 2, 7] {
            let mut pipeline = Pipeline::new(threads);
            for abandoned in 0..20 {
                assert_in_order(&mut pipeline);
                (0..abandoned).for_each(|number| pipeline.push(Square(number)));
                pipeline.cancel();
            }
            assert_eq!(pipeline.workers.len(), threads - 1);
        }
    }

    #[test]
    fn the_caller_and_every_worker_run_jobs_at_the_same_time() {
        let barrier = Arc::new(Barrier::new(3));
        let mut pipeline = Pipeline::new(3);
        for _ in 0..3 {
            pipeline.push(Meeting(Arc::clone(&barrier)));
        }
        assert_eq!(std::iter::from_fn(|| pipeline.pop()).count(), 3);
    }

    #[test]
    fn one_job_at_a_time_needs_no_thread_and_no_count_of_the_cores() {
        let mut pipeline = Pipeline::new(0);
        pipeline.push(Square(3));
        assert_eq!(pipeline.pop().map(|job| job.0), Some(9));
        assert!(pipeline.workers.is_empty() && pipeline.available_threads.is_none());
    }

    #[test]
    fn jobs_that_need_too_much_memory_get_one_thread() {
        let mut pipeline = Pipeline::new(8);
        pipeline.limit(8, usize::MAX / 2);
        assert_in_order(&mut pipeline);
        assert!(pipeline.workers.is_empty());
    }

    #[test]
    fn a_lower_limit_ends_the_workers_beyond_it_and_loses_no_job() {
        let mut pipeline = Pipeline::new(6);
        (0..6).for_each(|number| pipeline.push(Square(number)));
        assert_eq!(pipeline.workers.len(), 5);

        pipeline.limit(2, 0);
        pipeline.push(Square(6));
        assert_eq!(pipeline.workers.len(), 1);
        assert!(std::iter::from_fn(|| pipeline.pop()).map(|job| job.0).eq([0, 1, 4, 9, 16, 25, 36]));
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
