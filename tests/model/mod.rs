//! Plain, slow codecs that follow `docs/` and share no code with the library.

pub mod frame;
pub mod stream;
