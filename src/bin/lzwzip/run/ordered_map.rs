//! Applies a function to items on several threads, and gives the results back in the order of the items.

use std::collections::VecDeque;
use std::sync::mpsc::{self, Receiver, SyncSender};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread;

/// The function changes an item in place. `State` is what each thread keeps from one item to the next.
type Function<Item, State> = fn(&mut Item, &mut State);

/// Its worker threads last until the process ends.
pub(super) struct OrderedMap<Item, State> {
    function: Function<Item, State>,
    queue: Arc<Queue<Item>>,
    /// One for each item that has not been given back, oldest first.
    results: VecDeque<Receiver<Item>>,
    /// How many more workers may be started.
    spare_workers: usize,
    has_worker: bool,
}

/// The items that no thread has taken yet.
struct Queue<Item> {
    waiting: Mutex<VecDeque<Waiting<Item>>>,
    has_grown: Condvar,
}

struct Waiting<Item> {
    item: Item,
    result: SyncSender<Item>,
}

impl<Item: Send + 'static, State: Default + 'static> OrderedMap<Item, State> {
    /// With no workers, the caller does all the work in [`pop`](Self::pop).
    pub(super) fn new(workers: usize, function: Function<Item, State>) -> Self {
        let queue = Arc::new(Queue { waiting: Mutex::default(), has_grown: Condvar::new() });
        Self { function, queue, results: VecDeque::new(), spare_workers: workers, has_worker: false }
    }

    /// The number of items that have not been given back.
    pub(super) fn len(&self) -> usize {
        self.results.len()
    }

    pub(super) fn push(&mut self, item: Item) {
        let (result, receiver) = mpsc::sync_channel(1);
        self.results.push_back(receiver);
        self.queue.lock().push_back(Waiting { item, result });
        self.queue.has_grown.notify_one();
        if self.spare_workers > 0 {
            self.spare_workers -= 1;
            self.start_worker();
        }
    }

    /// The oldest item, if it is done already.
    pub(super) fn pop_if_done(&mut self) -> Option<Item> {
        let item = self.results.front()?.try_recv().ok()?;
        self.results.pop_front();
        Some(item)
    }

    /// The oldest item, once it is done. Meanwhile the caller works on waiting items, with its own `state`.
    pub(super) fn pop(&mut self, state: &mut State) -> Option<Item> {
        let oldest = self.results.pop_front()?;
        loop {
            if let Ok(item) = oldest.try_recv() {
                return Some(item);
            }
            let Some(waiting) = self.queue.lock().pop_front() else { break };
            waiting.complete(self.function, state);
        }
        Some(oldest.recv().expect("a worker thread has panicked"))
    }

    /// The same as [`pop`](Self::pop), but the caller only waits, unless there is no worker.
    pub(super) fn pop_without_helping(&mut self, state: &mut State) -> Option<Item> {
        if !self.has_worker {
            return self.pop(state);
        }
        Some(self.results.pop_front()?.recv().expect("a worker thread has panicked"))
    }

    fn start_worker(&mut self) {
        let queue = Arc::clone(&self.queue);
        let function = self.function;
        // If the system has no thread to give, the others and the caller do the work.
        let started = thread::Builder::new().spawn(move || {
            let mut state = State::default();
            loop {
                queue.wait_for_item().complete(function, &mut state);
            }
        });
        self.has_worker |= started.is_ok();
    }
}

impl<Item> Queue<Item> {
    fn lock(&self) -> MutexGuard<'_, VecDeque<Waiting<Item>>> {
        self.waiting.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn wait_for_item(&self) -> Waiting<Item> {
        let mut waiting = self.lock();
        loop {
            match waiting.pop_front() {
                Some(item) => return item,
                None => waiting = self.has_grown.wait(waiting).unwrap_or_else(PoisonError::into_inner),
            }
        }
    }
}

impl<Item> Waiting<Item> {
    fn complete<State>(mut self, function: Function<Item, State>, state: &mut State) {
        function(&mut self.item, state);
        // Nobody is listening only if the run has been given up.
        let _ = self.result.send(self.item);
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Barrier;

    use super::*;

    #[test]
    fn results_keep_the_order_of_their_items() {
        for workers in [0, 1, 5] {
            let mut map = OrderedMap::new(workers, |number: &mut u64, (): &mut ()| *number *= *number);
            let mut squares = Vec::new();
            for number in 0..1000 {
                map.push(number);
                squares.extend(if map.len() > 7 { map.pop(&mut ()) } else { map.pop_if_done() });
            }
            squares.extend(std::iter::from_fn(|| map.pop(&mut ())));
            assert!(squares.into_iter().eq((0..1000).map(|number| number * number)));
        }
    }

    #[test]
    fn the_workers_and_the_caller_work_at_once() {
        // No item is done until three threads each hold one.
        let barrier = Arc::new(Barrier::new(3));
        let mut map = OrderedMap::new(2, |barrier: &mut Arc<Barrier>, (): &mut ()| {
            barrier.wait();
        });
        for _ in 0..3 {
            map.push(Arc::clone(&barrier));
        }
        assert_eq!(std::iter::from_fn(|| map.pop(&mut ())).count(), 3);
    }
}
