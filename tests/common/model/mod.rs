//! Plain, slow codecs that follow the format pages in `docs/` and share no code with the library.

pub mod frame;
pub mod raw;
pub mod stream;
pub mod writers;
