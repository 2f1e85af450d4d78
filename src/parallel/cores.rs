//! Starts a thread on another core than the caller's.
//!
//! Linux may queue a new thread behind its parent until the load is next balanced, as it does in
//! some virtual machines. That can take as long as decoding ten megabytes.

use std::io;
use std::thread::{Builder, JoinHandle};

#[cfg(target_os = "linux")]
pub(super) fn spawn(work: impl FnOnce() + Send + 'static) -> io::Result<JoinHandle<()>> {
    let busy = rustix::thread::sched_getcpu();
    let thread = Builder::new().spawn(move || {
        // A thread that cannot move is only slower.
        let _ = leave(busy);
        work();
    })?;
    // It has to run before it can leave.
    std::thread::yield_now();
    Ok(thread)
}

/// Moves this thread off `core`, and then lets it run wherever it could before.
#[cfg(target_os = "linux")]
fn leave(core: usize) -> io::Result<()> {
    use rustix::thread::{CpuSet, sched_getaffinity, sched_getcpu, sched_setaffinity};

    if core < CpuSet::MAX_CPU && sched_getcpu() == core {
        let allowed = sched_getaffinity(None)?;
        let mut others = allowed;
        others.unset(core);
        sched_setaffinity(None, &others)?;
        sched_setaffinity(None, &allowed)?;
    }
    Ok(())
}

#[cfg(not(target_os = "linux"))]
pub(super) fn spawn(work: impl FnOnce() + Send + 'static) -> io::Result<JoinHandle<()>> {
    Builder::new().spawn(work)
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use rustix::thread::sched_getaffinity;

    #[test]
    fn a_new_thread_may_use_the_same_cores_as_its_parent() {
        let allowed = sched_getaffinity(None).unwrap();
        for _ in 0..20 {
            super::spawn(move || assert_eq!(sched_getaffinity(None).unwrap(), allowed)).unwrap().join().unwrap();
        }
    }
}
