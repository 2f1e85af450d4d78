//! Passes a compressor's frozen dictionary to other threads, which can compile it and speculate with it.

use std::mem;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::Trie;
use crate::lzw::Key;
use crate::parallel::Helpers;

#[derive(Debug, Default)]
pub(crate) struct SharedTrie {
    state: Mutex<State>,
    /// Earlier tries, which are kept for their memory.
    spares: Arc<Mutex<Vec<Arc<Trie>>>>,
}

#[derive(Debug, Default)]
struct State {
    /// It changes with every dictionary, so that a trie that is finished too late is recognised.
    generation: u64,
    /// The dictionary that waits to be compiled. It is empty if there is none.
    requested: Vec<Key>,
    trie: Option<Arc<Trie>>,
}

impl SharedTrie {
    /// The same for another compressor. Each can then use the memory of the tries that the other is done with.
    pub(crate) fn sibling(&self) -> Self {
        Self { state: Mutex::default(), spares: Arc::clone(&self.spares) }
    }

    /// The trie of the present dictionary, if it has been compiled.
    pub(crate) fn get(&self) -> Option<Arc<Trie>> {
        lock(&self.state).trie.clone()
    }

    /// Compiles the present dictionary on this thread.
    pub(crate) fn compile(&self, keys: &[Key]) {
        self.compile_unlocked(lock(&self.state), keys);
    }

    /// Leaves the present dictionary for the first of the `helpers` to call [`serve_request`](Self::serve_request).
    pub(crate) fn request(&self, keys: &[Key], helpers: &Helpers) {
        keys.clone_into(&mut lock(&self.state).requested);
        helpers.wake();
    }

    pub(crate) fn is_requested(&self) -> bool {
        !lock(&self.state).requested.is_empty()
    }

    pub(crate) fn serve_request(&self) {
        let mut state = lock(&self.state);
        if !state.requested.is_empty() {
            let keys = mem::take(&mut state.requested);
            self.compile_unlocked(state, &keys);
        }
    }

    /// Says that the dictionary has been cleared.
    pub(crate) fn invalidate(&self) {
        let mut state = lock(&self.state);
        state.generation += 1;
        state.requested.clear();
        lock(&self.spares).extend(state.trie.take());
    }

    fn compile_unlocked(&self, state: MutexGuard<'_, State>, keys: &[Key]) {
        let (generation, spare) = (state.generation, lock(&self.spares).pop());
        drop(state);
        let trie = Trie::compile(keys, spare.and_then(Arc::into_inner)).map(Arc::new);
        let mut state = lock(&self.state);
        if state.generation == generation { state.trie = trie } else { lock(&self.spares).extend(trie) }
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
