//! The LZW algorithm. It turns bytes into codes and back, and knows no file format.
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
//!                  add the previous phrase + the first byte of this one;  write this phrase
//! ```
//!
//! # Map
//!
//! | File | What it holds |
//! |---|---|
//! | `compress/greedy.rs` | **The main loop** |
//! | `compress/table.rs` | **The code table**, with open addressing and double hashing |
//! | `compress/clear.rs` | **The clear policies** |
//! | `compress/mod.rs` | [`Compressor`], which joins those three and fills a [`CodeBuffer`] |
//! | `../bits/writer.rs` | **The bit writer**, most significant bit first by default, which packs those codes |
//! | `decompress/prefix_table.rs` | **The array-backed prefix table**, which can decode any epoch |
//! | `decompress/mod.rs` | [`Decompressor`], which turns a batch of codes into bytes |
//! | `decompress/shared_table.rs` | The dictionary of a long epoch, which several threads read |
//! | `widths.rs`, `code.rs` | How wide each code is, and the special codes |
//! | `compress/frozen/`, `decompress/in_place/` | Fast paths, which give the same codes and bytes and do most of the work |
//! | `compress/strategy/`, `compress/flexible.rs` | The default effort, `--independent` and `--best` |
//!
//! # Glossary
//!
//! | Term | Meaning |
//! |---|---|
//! | phrase, entry | A string of bytes that has a code, and its place in the dictionary |
//! | prefix | A phrase without its last byte |
//! | open phrase | The phrase that the compressor is still extending, and has not written |
//! | look-ahead byte | The byte that ends a phrase. It has been read, and begins the next one |
//! | parse | A division of the input into phrases. A greedy parse always takes the longest |
//! | epoch | The codes from the start or a CLEAR up to the next CLEAR |
//! | index | The number of codes before a code in its epoch |
//! | policy, rule, monitor | When to clear: the public choice, its form in here, and the state that applies it |
//! | frozen | Said of a dictionary that is full, and so no longer changes |
//! | trie | A frozen dictionary, compiled into a form that needs no hashing |
//! | lane | One of eight stretches of input that are parsed side by side with a trie |
//! | speculation | The parse of all lanes, on the assumption that a phrase begins where each lane does |
//! | chunk | The input that one thread compresses at a time |
//! | segment, window | The chunk of `--independent`, and that of `--best` |
//! | batch | The codes that one thread decompresses at a time |
//! | room | The size of the buffer that a batch is decoded into |
//! | packing | Turning codes into bits. Unpacking is the reverse |

mod code;
mod compress;
mod decompress;
mod widths;

pub(crate) use code::{CLEAR, Code, FIRST_PHRASE};
pub(crate) use compress::{
    CodeBuffer, CodeSink, CodeTable, Compressor, Independent, Key, MarkKind, Phrase, Search, Sequential,
    ncompress_ratio,
};
pub(crate) use decompress::{Decompressor, InPlace, PrefixTable, SharedTable};
pub(crate) use widths::CodeWidths;
