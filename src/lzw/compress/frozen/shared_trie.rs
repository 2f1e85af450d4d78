//! Passes a compressor's frozen dictionary to other threads, which can compile it and speculate with it.

use std::mem;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::Trie;
use crate::lzw::Key;
use crate::parallel::Helpers;

#[derive(Debug, Default)]
pub(crate) struct SharedTrie {
    state: Mutex<State>,
}

#[derive(Debug, Default)]
struct State {
    /// It changes with every dictionary, so that a trie that is finished too late is recognised.
    generation: u64,
    /// The dictionary that waits to be compiled. It is empty if there is none.
    requested: Vec<Key>,
    trie: Option<Arc<Trie>>,
    /// An earlier trie, which is kept for its memory.
    spare: Option<Arc<Trie>>,
}

impl SharedTrie {
    /// The trie of the present dictionary, if it has been compiled.
    pub(crate) fn get(&self) -> Option<Arc<Trie>> {
        self.lock().trie.clone()
    }

    /// Compiles the present dictionary on this thread.
    pub(crate) fn compile(&self, keys: &[Key]) {
        self.compile_unlocked(self.lock(), keys);
    }

    /// Leaves the present dictionary for the first of the `helpers` to call [`serve_request`](Self::serve_request).
    pub(crate) fn request(&self, keys: &[Key], helpers: &Helpers) {
        keys.clone_into(&mut self.lock().requested);
        helpers.wake();
    }

    pub(crate) fn is_requested(&self) -> bool {
        !self.lock().requested.is_empty()
    }

    pub(crate) fn serve_request(&self) {
        let mut state = self.lock();
        if !state.requested.is_empty() {
            let keys = mem::take(&mut state.requested);
            self.compile_unlocked(state, &keys);
        }
    }

    /// Says that the dictionary has been cleared.
    pub(crate) fn invalidate(&self) {
        let mut state = self.lock();
        state.generation += 1;
        state.requested.clear();
        state.spare = state.trie.take().or(state.spare.take());
    }

    fn compile_unlocked(&self, mut state: MutexGuard<'_, State>, keys: &[Key]) {
        let (generation, spare) = (state.generation, state.spare.take());
        drop(state);
        let trie = Trie::compile(keys, spare.and_then(Arc::into_inner)).map(Arc::new);
        let mut state = self.lock();
        if state.generation == generation { state.trie = trie } else { state.spare = trie }
    }

    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
