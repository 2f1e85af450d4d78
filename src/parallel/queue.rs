//! The jobs that the threads of a pipeline share, and the choice of what each thread does next.

use std::collections::VecDeque;
use std::mem;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread;

use super::{Help, Job};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Caller,
    FirstWorker,
    OtherWorker,
}

/// Lets a running job wake the idle threads, because the waiting jobs now want help.
#[derive(Debug, Clone, Default)]
pub(crate) struct Helpers {
    /// The threads of each [`Role`] sleep on one of these.
    signals: Arc<[Condvar; 3]>,
}

impl Helpers {
    /// It takes no lock, so a thread that is just falling asleep may miss it. That costs only time.
    pub(crate) fn wake(&self) {
        self.signals[Role::OtherWorker as usize].notify_one();
        self.signals[Role::Caller as usize].notify_one();
    }
}

enum Slot<J> {
    Waiting(J),
    /// A thread has the job, to run it or to help it.
    Taken,
    Done(thread::Result<J>),
}

/// What a thread does with the job that it takes.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Step {
    Run,
    Help,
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

type Guard<'a, J> = MutexGuard<'a, State<J>>;

pub(super) struct Queue<J> {
    state: Mutex<State<J>>,
    pub(super) helpers: Helpers,
}

impl<J: Job> State<J> {
    /// The slot to work on next. Sequential jobs are run only by a thread that `leads`.
    fn choose(&self, leads: bool) -> Option<(usize, Step)> {
        let mut waiting = self.slots.iter().enumerate().filter_map(|(index, slot)| match slot {
            Slot::Waiting(job) => Some((index, job)),
            _ => None,
        });
        let (first, _) = waiting.clone().next()?;
        let is_its_turn = || self.slots.range(..first).all(|slot| matches!(slot, Slot::Done(_)));
        if !J::IS_SEQUENTIAL || (leads && is_its_turn()) {
            return Some((first, Step::Run));
        }
        match waiting.clone().find_map(|(index, job)| Some((index, job.wanted_help()?)))? {
            (index, Help::Own) => Some((index, Step::Help)),
            (_, Help::Common) => waiting.next_back().map(|(index, _)| (index, Step::Help)),
        }
    }
}

impl<J: Job> Queue<J> {
    pub(super) fn new() -> Self {
        let state = State { slots: VecDeque::new(), popped: 0, sleepers: [0; 3], is_starting: false, is_closed: false };
        Self { state: Mutex::new(state), helpers: Helpers::default() }
    }

    /// Adds a job. Unless it `wakes_worker`, it waits for the caller's next [`pop`](Self::pop).
    pub(super) fn push(&self, job: J, wakes_worker: bool) {
        let is_for_any_worker = !J::IS_SEQUENTIAL || job.wanted_help().is_some();
        let mut state = self.lock();
        state.slots.push_back(Slot::Waiting(job));
        let is_first_idle = state.sleepers[Role::FirstWorker as usize] > 0;
        if wakes_worker {
            self.wake(state, if is_first_idle || !is_for_any_worker { Role::FirstWorker } else { Role::OtherWorker });
        }
    }

    /// Works until the oldest job is done, and returns it. There has to be one.
    pub(super) fn pop(&self, leads: bool, scratch: &mut J::Scratch) -> thread::Result<J> {
        let mut state = self.lock();
        // The worker may have gone to sleep while the caller led, with jobs still waiting for their turn.
        if J::IS_SEQUENTIAL && !leads && matches!(state.choose(true), Some((_, Step::Run))) {
            self.wake(state, Role::FirstWorker);
            state = self.lock();
        }
        loop {
            if let Some(Slot::Done(_)) = state.slots.front()
                && let Some(Slot::Done(outcome)) = state.slots.pop_front()
            {
                state.popped += 1;
                return outcome;
            }
            state = self.work_or_sleep(state, Role::Caller, leads, scratch);
        }
    }

    /// Drops every job. It waits for those that a thread has taken.
    pub(super) fn clear(&self) {
        let mut state = self.lock();
        loop {
            // The slots have to keep their places, so these jobs count as done.
            for slot in state.slots.iter_mut().filter(|slot| !matches!(slot, Slot::Taken)) {
                *slot = Slot::Done(Err(Box::new(())));
            }
            if !state.slots.iter().any(|slot| matches!(slot, Slot::Taken)) {
                return state.slots.clear();
            }
            state = self.sleep(state, Role::Caller);
        }
    }

    /// Starts a worker, and waits until it sleeps. Linux may queue a new thread behind its parent for
    /// milliseconds, but it looks for an idle core when the next push wakes it.
    pub(super) fn spawn(self: &Arc<Self>, role: Role) -> Option<thread::JoinHandle<()>> {
        let (queue, mut state) = (Arc::clone(self), self.lock());
        let worker = thread::Builder::new().spawn(move || queue.serve(role)).ok()?;
        state.is_starting = true;
        while state.is_starting {
            state = self.sleep(state, Role::Caller);
        }
        Some(worker)
    }

    /// Makes the workers end after their present jobs.
    pub(super) fn close(&self) {
        self.lock().is_closed = true;
        self.helpers.signals.iter().for_each(Condvar::notify_all);
    }

    fn serve(&self, role: Role) {
        let mut scratch = J::Scratch::default();
        let mut state = self.lock();
        state.is_starting = false;
        self.helpers.signals[Role::Caller as usize].notify_one();
        state = self.sleep(state, role);
        while !state.is_closed {
            state = self.work_or_sleep(state, role, role == Role::FirstWorker, &mut scratch);
        }
    }

    /// Takes one step outside the lock. If there is none to take, it sleeps until it is woken.
    fn work_or_sleep<'a>(
        &'a self,
        mut state: Guard<'a, J>,
        role: Role,
        leads: bool,
        scratch: &mut J::Scratch,
    ) -> Guard<'a, J> {
        let Some((index, step)) = state.choose(leads) else { return self.sleep(state, role) };
        let Slot::Waiting(mut job) = mem::replace(&mut state.slots[index], Slot::Taken) else { return state };
        let number = state.popped + index as u64;
        drop(state);
        let outcome = catch_unwind(AssertUnwindSafe(|| if step == Step::Run { job.run(scratch) } else { job.help() }));
        let slot = match outcome {
            Ok(()) if step == Step::Help => Slot::Waiting(job),
            outcome => Slot::Done(outcome.map(|()| job)),
        };
        let mut state = self.lock();
        let index = (number - state.popped) as usize;
        state.slots[index] = slot;
        // The first worker may be waiting for this job's turn, and the caller for any change.
        for other in [Role::FirstWorker, Role::Caller] {
            if other != role && (other == Role::Caller || step == Step::Help) {
                self.wake(state, other);
                state = self.lock();
            }
        }
        state
    }

    fn lock(&self) -> Guard<'_, J> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn sleep<'a>(&self, mut state: Guard<'a, J>, role: Role) -> Guard<'a, J> {
        state.sleepers[role as usize] += 1;
        let mut state = self.helpers.signals[role as usize].wait(state).unwrap_or_else(PoisonError::into_inner);
        state.sleepers[role as usize] -= 1;
        state
    }

    /// Releases the lock first, so that the woken thread does not wait for it.
    fn wake(&self, state: Guard<'_, J>, role: Role) {
        let is_asleep = state.sleepers[role as usize] > 0;
        drop(state);
        if is_asleep {
            self.helpers.signals[role as usize].notify_one();
        }
    }
}
