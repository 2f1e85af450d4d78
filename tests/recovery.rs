//! Noticing damage and recovering from it, through the library.

mod common;

mod recovery {
    mod bounds;
    mod frames;
    mod promises;
    mod rates;
    mod sound;
    mod streams;
    mod support;
    mod tar;
}
