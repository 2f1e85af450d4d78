//! The binary, run as a user runs it: from a shell, in a folder of its own.

#![cfg(all(unix, feature = "cli"))]

mod common;

mod cli {
    mod damage;
    mod errors;
    mod filter;
    mod flags;
    mod habits;
    mod help;
    mod hosts;
    mod insight;
    mod many_files;
    mod memory;
    mod operands;
    mod permissions;
    mod posix;
    mod raw;
    mod removal;
    mod safe_output;
    mod sandbox;
    mod signals;
    mod tar;
    mod terminal;
}
