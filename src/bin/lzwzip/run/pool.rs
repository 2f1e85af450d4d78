//! The coders that the workers share. There is one set for each core.

use std::sync::{Condvar, Mutex, PoisonError};

use super::budget;
use crate::convert::Coders;
use crate::task::Task;

/// The coders that no worker is using.
pub(super) struct Pool {
    idle: Mutex<Vec<Coders>>,
    has_grown: Condvar,
}

impl Pool {
    pub(super) fn new(count: usize) -> Self {
        let idle = std::iter::repeat_with(Coders::default).take(count).collect();
        Self { idle: Mutex::new(idle), has_grown: Condvar::new() }
    }
}

/// What a step may use.
#[derive(Clone, Copy)]
pub(super) struct Worker<'a> {
    pub(super) pool: &'a Pool,
    pub(super) is_alone: bool,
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
