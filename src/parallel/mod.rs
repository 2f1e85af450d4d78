//! Threads. All work that the library can cut into independent jobs goes through a [`Pipeline`].

mod pipeline;
mod queue;

pub(crate) use pipeline::Pipeline;

/// Work that carries its own input and output, so that its buffers can be used again. No job depends on another.
pub(crate) trait Job: Send + 'static {
    /// The tables that a job needs only while it runs. Each thread keeps one set for all its jobs.
    type Scratch: Default + Send + Sync;

    /// How many jobs may wait for every two threads. Brief jobs need more to keep the threads busy.
    const BACKLOG: usize = 1;

    /// Does the work.
    fn run(&mut self, scratch: &mut Self::Scratch);
}
