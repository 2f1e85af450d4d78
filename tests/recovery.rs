//! Noticing damage and recovering from it, through the library.

mod common;

mod recovery {
    mod bounds;
    mod frames;
    mod rates;
    mod sound;
    mod streams;
    mod support;
}
