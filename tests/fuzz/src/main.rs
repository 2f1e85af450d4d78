//! Coverage-guided targets, chosen by `LZWZIP_FUZZ`. Each compares the library with the plain model.

#![no_main]

mod frames;
mod raw;
mod recovery;
mod reuse;
mod seeking;
mod streams;

use std::sync::LazyLock;

static TARGET: LazyLock<String> = LazyLock::new(|| std::env::var("LZWZIP_FUZZ").expect("LZWZIP_FUZZ names a target"));

libfuzzer_sys::fuzz_target!(|data: &[u8]| match TARGET.as_str() {
    "classic" => streams::classic(data),
    "unix" => streams::unix(data),
    "compressor" => streams::compressor(data),
    "recover" => recovery::any_bytes(data),
    "damage" => recovery::damaged(data),
    "raw" => raw::raw(data),
    "reuse" => reuse::reuse(data),
    "seek" => seeking::seek(data),
    "frame" => frames::container(data),
    method => frames::method(method, data),
});
