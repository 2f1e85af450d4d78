//! The caller's closure for events.

use std::sync::{Arc, Mutex, PoisonError};

use crate::Event;

/// Only the caller's thread calls it. The mutex is there to make a coder `Sync` whatever the closure holds.
#[derive(Clone)]
pub(crate) struct Observer(Arc<Mutex<dyn FnMut(Event) + Send>>);

impl Observer {
    pub(crate) fn new(closure: impl FnMut(Event) + Send + 'static) -> Self {
        Self(Arc::new(Mutex::new(closure)))
    }

    pub(crate) fn notify(&self, event: Event) {
        let mut closure = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        closure(event);
    }
}
