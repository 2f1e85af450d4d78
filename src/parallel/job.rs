//! The work that a [`Pipeline`](super::Pipeline) runs.

/// Work that carries its own input and output, so that its buffers can be used again.
pub trait Job: Send + 'static {
    /// The tables that a job needs only while it runs. Each thread keeps one set for all its jobs.
    type Scratch: Default + Send + Sync;

    /// How many jobs may wait for every two threads. Brief jobs need more to keep the threads busy.
    const BACKLOG: usize = 1;
    /// Whether each job needs the result of the one before. The first worker then runs them in order, so that the
    /// state which they share stays in the cache of one core. The other threads only help, except that the caller
    /// runs a job that is alone in the pipeline.
    const IS_SEQUENTIAL: bool = false;

    /// Does the work.
    fn run(&mut self, scratch: &mut Self::Scratch);

    /// What an idle thread could do for a sequential job while that waits for its turn.
    fn wanted_help(&self) -> Option<Help> {
        None
    }

    /// Gives that help. It only saves time, and may never be called.
    fn help(&mut self) {}
}

/// The kinds of help for a sequential job. A job cannot run while it is being helped.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Help {
    /// It serves this job alone, so it goes to the job that will run soonest.
    Own,
    /// It serves all the jobs, so it goes to the one that will run last.
    Common,
}
