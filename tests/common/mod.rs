//! What the test crates and the fuzz targets share. Each of them uses only a part.

#![allow(dead_code)]

pub mod frames;
pub mod inputs;
pub mod model;
pub mod promises;
pub mod raw;
