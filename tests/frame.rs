//! The frame format, through the public API and against the plain model.

mod common;

mod frame {
    mod blocks;
    mod damage;
    mod examples;
    mod fields;
    mod payloads;
    mod round_trip;
    mod rules;
}
