//! The three ways to find the codes of a .lzw or .Z stream, one for each [`Effort`](crate::Effort).

mod independent;
mod search;
mod sequential;

pub(crate) use independent::Independent;
pub(crate) use search::Search;
pub(crate) use sequential::Sequential;
