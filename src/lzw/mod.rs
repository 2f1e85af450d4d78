//! The core: the LZW algorithm, from bytes to codes and back. It knows no thread and no file format.
//!
//! ```text
//! compress:    phrase = the first byte
//!              for each further byte:
//!                  if phrase + byte is in the dictionary:  phrase = phrase + byte
//!                  else:  write the code of phrase;  add phrase + byte;  phrase = byte
//!                         if the clear policy says so:  write CLEAR and empty the dictionary
//!              write the code of phrase
//!
//! decompress:  for each code:
//!                  if it is CLEAR:  empty the dictionary, forget previous, and go on to the next code
//!                  if it is in the dictionary:  phrase = its entry
//!                  else:  phrase = previous + the first byte of previous        (the KwKwK case)
//!                  if there is a previous:  add previous + the first byte of phrase
//!                  write phrase;  previous = phrase
//! ```
//!
//! The first loop is `GreedyParse::parse` in `compress/greedy.rs`, which [`Compressor::feed`] calls. The second is
//! `PrefixTable::decode` in `decompress/prefix_table.rs`, which [`Decompressor::decode`] calls when its fast path does
//! not apply. `docs/architecture.md` has the map of all the source.
//!
//! ```text
//! bytes -> Compressor -> codes -> CodeWriter -> bits -> CodeReader -> codes -> Decompressor -> bytes
//! ```
//!
//! # Glossary
//!
//! | Term | Meaning |
//! |---|---|
//! | phrase | A string of bytes that has a code |
//! | entry | What a dictionary stores for one phrase |
//! | prefix | A phrase without its last byte |
//! | symbol | A phrase of one byte, which every dictionary starts with. It is the *root* of the longer ones |
//! | phrase code | The code of a symbol or of any longer phrase |
//! | control code | CLEAR or END. It stands for no phrase |
//! | open phrase | The phrase that the compressor is still extending, and has not written |
//! | look-ahead byte | The byte that ends a phrase. It has been read, and begins the next one |
//! | parse | A division of the input into phrases. A greedy parse always takes the longest |
//! | epoch | The codes from the start or a CLEAR up to the next CLEAR |
//! | narrow epoch | An epoch that ends before its codes grow past 9 bits |
//! | clear policy | The compressor's rule for when to write CLEAR and empty the dictionary |
//! | index | The number of codes before a code in its epoch |
//! | growing, full | Said of a dictionary that still gains an entry with each code, and of one that has no code left |
//! | KwKwK case | A code that names the entry which it completes. `decompress/mod.rs` explains it |
//! | run | One byte many times over |
//! | pattern | A few bytes that periodic input repeats. A *chain* lists the phrases that follow it, by length |
//! | trie | A full dictionary, compiled into a form that needs no hashing |
//! | lane | One of eight stretches of input that are parsed side by side with a trie |
//! | speculation | The parse of all lanes, on the assumption that a phrase begins where each lane does |
//! | packing | Turning codes into bits. Unpacking is the reverse |

mod code;
mod compress;
mod decompress;
mod listing;
mod reader;
mod widths;
mod writer;

pub(crate) use code::{CLEAR, Code, FIRST_PHRASE};
pub(crate) use compress::{
    Bookmark, CodeBuffer, CodeTable, Compressor, Key, MarkKind, Phrase, Speculation, Trie, ncompress_ratio,
};
pub(crate) use decompress::{Cursor, Decompressor, InPlace, PhraseLengths, PrefixTable};
pub(crate) use listing::Listing;
pub use listing::{CodeInfo, Meaning};
pub(crate) use reader::{CodeReader, InvalidCode, Stop};
pub(crate) use widths::CodeWidths;
pub(crate) use writer::CodeWriter;

/// An array of zeros on the heap. Its pages cost nothing until they are touched.
fn zeroed_array<T: Copy + Default, const N: usize>() -> Box<[T; N]> {
    let Ok(array) = vec![T::default(); N].into_boxed_slice().try_into() else { unreachable!("it has N elements") };
    array
}
