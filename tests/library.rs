//! The library through its public API: the classic and .Z formats, and what all formats share.

mod common;

mod library {
    mod decoding;
    mod effort;
    mod encoding;
    mod faulty;
    mod fixtures;
    mod golden;
    mod io;
    mod options;
    mod raw_adapters;
    mod reuse;
    mod seeking;
    mod sizes;
    mod support;
}
