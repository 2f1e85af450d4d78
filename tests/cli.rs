//! The binary, run as a user runs it: from a shell, in a folder of its own.

#![cfg(all(unix, feature = "cli"))]

mod common;

mod cli {
    mod audit;
    mod causes;
    mod damage;
    mod errors;
    mod filter;
    mod flags;
    mod gzip;
    mod habits;
    mod help;
    mod hosts;
    mod insight;
    mod late_failures;
    mod limits;
    mod many_files;
    mod memory;
    mod names;
    mod no_loss;
    mod operands;
    mod peers;
    mod permissions;
    mod posix;
    mod range;
    mod raw;
    mod recovery;
    mod removal;
    mod safe_output;
    mod sandbox;
    mod shortage;
    mod signals;
    mod tar;
    mod terminal;
}
