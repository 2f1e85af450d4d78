//! The frame format, through the public API and against the plain model.

#[allow(dead_code)]
#[path = "../support/inputs.rs"]
mod inputs;
#[path = "../model/frame/mod.rs"]
mod model;

mod blocks;
mod damage;
mod examples;
mod fields;
mod payloads;
mod round_trip;
mod rules;
mod support;
