//! Follows the headers of a tar archive, in the v7, ustar, GNU and pax formats.
//!
//! Each header has a checksum, and gives the size of its member and so the place of the next header. Damage that
//! changes the length of the content therefore shows at the next header, and a cut shows at the end. The bytes between
//! the headers need not be decoded, which no reader in a crate allows for.

use std::ops::Range;
use std::{fmt, mem};

const BLOCK: usize = 512;
const NAME: Range<usize> = 0..100;
const SIZE: Range<usize> = 124..136;
const CHECKSUM: Range<usize> = 148..156;
const TYPE: usize = 156;
/// In GNU's sparse members, these bytes of a header and of a block of the map say that another such block follows.
const MAP_FOLLOWS_HEADER: usize = 482;
const MAP_FOLLOWS_MAP: usize = 504;
/// An archive with a longer name or pax record is not followed.
const MAX_EXTENSION: u64 = 1 << 20;
const MAX_SHOWN_NAME: usize = 256;

/// Where a tar archive goes wrong. It prints as the words that follow the name of a file.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct TarFault {
    /// The offset in the content at which a header should be, or at which the content is cut.
    offset: u64,
    pub(super) is_cut: bool,
    /// The member with the last valid header, whose bytes may be wrong, and the one before it.
    member: String,
    last_good_member: Option<String>,
}

impl fmt::Display for TarFault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let fault = if self.is_cut { "is cut short" } else { "has no valid header" };
        write!(f, "holds a tar archive that {fault} at content offset {}, in or after {:?}", self.offset, self.member)?;
        self.last_good_member.iter().try_for_each(|name| write!(f, "; the last good member is {name:?}"))
    }
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
enum State {
    #[default]
    FirstHeader,
    Header,
    /// The member before it has a size, but is of a type that most writers give no bytes.
    LikelyHeader,
    /// A block of a sparse member's map. After the last come `size` bytes.
    SparseMap {
        size: u64,
    },
    /// The name of the next member.
    LongName {
        len: usize,
    },
    /// Attributes of the next member.
    PaxRecords {
        len: usize,
    },
    /// The block of zeros that ends an archive has been met.
    Complete,
    Broken,
    NotTar,
    /// The archive cannot be followed any further, which says nothing against it.
    GivenUp,
}

#[derive(Debug, Default)]
pub(super) struct TarFollower {
    state: State,
    /// The offset in the content of the next `record`, which is a block or an extension.
    offset: u64,
    record: Vec<u8>,
    /// The bytes that are still to come before that record. They may be [skipped](Self::skip).
    pub(super) unwanted: u64,
    member: Option<String>,
    last_good_member: Option<String>,
    /// What extensions have said about the next member.
    next_name: Option<String>,
    next_size: Option<u64>,
}

impl TarFollower {
    /// Whether it has any use for more content.
    pub(super) fn is_following(&self) -> bool {
        !matches!(self.state, State::Complete | State::Broken | State::NotTar | State::GivenUp)
    }

    /// Whether the content begins with a valid header.
    pub(super) fn applies(&self) -> bool {
        !matches!(self.state, State::FirstHeader | State::NotTar)
    }

    /// The offset in the content of the archive's end marker, once that has been met.
    pub(super) fn end_marker(&self) -> Option<u64> {
        (self.state == State::Complete).then_some(self.offset)
    }

    pub(super) fn skip(&mut self, count: u64) {
        self.unwanted -= count;
    }

    /// Takes the next bytes of the content.
    pub(super) fn feed(&mut self, mut bytes: &[u8]) {
        while self.is_following() && !bytes.is_empty() {
            let skipped = self.unwanted.min(bytes.len() as u64);
            self.skip(skipped);
            bytes = &bytes[skipped as usize..];
            let (wanted, later) = bytes.split_at(bytes.len().min(self.record_len() - self.record.len()));
            self.record.extend_from_slice(wanted);
            bytes = later;
            if self.record.len() == self.record_len() {
                let record = mem::take(&mut self.record);
                self.state = self.read_record(&record);
            }
        }
    }

    /// What is wrong with an archive that ends with the content so far.
    pub(super) fn fault(&self) -> Option<TarFault> {
        let is_cut = self.is_following() && self.applies();
        (is_cut || self.state == State::Broken).then(|| TarFault {
            offset: self.offset - self.unwanted + self.record.len() as u64,
            is_cut,
            member: self.member.clone().or_else(|| self.next_name.clone()).unwrap_or_default(),
            last_good_member: self.last_good_member.clone(),
        })
    }

    fn record_len(&self) -> usize {
        match self.state {
            State::LongName { len } | State::PaxRecords { len } => len,
            _ => BLOCK,
        }
    }

    /// Returns the state after a whole record.
    fn read_record(&mut self, record: &[u8]) -> State {
        match self.state {
            State::LongName { .. } => self.next_name = Some(name(record)),
            State::PaxRecords { .. } => self.read_pax_records(record),
            State::SparseMap { .. } if record[MAP_FOLLOWS_MAP] != 0 => return self.move_on(record, 0, self.state),
            State::SparseMap { size } => return self.move_on(record, size, State::Header),
            _ if has_valid_checksum(record) => return self.read_header(record).unwrap_or(State::GivenUp),
            State::FirstHeader => return State::NotTar,
            _ if record.iter().all(|&byte| byte == 0) => return State::Complete,
            State::LikelyHeader => return State::GivenUp,
            _ => return State::Broken,
        }
        self.move_on(record, 0, State::Header)
    }

    /// Returns the state after a valid header, if the archive can be followed beyond it.
    fn read_header(&mut self, header: &[u8]) -> Option<State> {
        let size = number(&header[SIZE])?;
        let extension_len = (1..=MAX_EXTENSION).contains(&size).then_some(size as usize);
        match header[TYPE] {
            b'L' => return Some(self.move_on(header, 0, State::LongName { len: extension_len? })),
            b'x' | b'X' => return Some(self.move_on(header, 0, State::PaxRecords { len: extension_len? })),
            // The target of the next link, and attributes of all members.
            b'K' | b'g' => return Some(self.move_on(header, size, State::Header)),
            // The rest of a member from another volume.
            b'M' => return None,
            _ => {}
        }
        let size = self.next_size.take().unwrap_or(size);
        let name = self.next_name.take().unwrap_or_else(|| name(&header[NAME]));
        let has_bytes = match header[TYPE] {
            // Links, devices, folders and pipes. In v7 only its name marks a folder.
            b'1'..=b'6' => false,
            0 | b'0' => !name.ends_with('/'),
            _ => true,
        };
        self.last_good_member = self.member.replace(name);
        Some(match header[TYPE] {
            b'S' if header[MAP_FOLLOWS_HEADER] != 0 => self.move_on(header, 0, State::SparseMap { size }),
            _ if has_bytes || size == 0 => self.move_on(header, size, State::Header),
            _ => self.move_on(header, 0, State::LikelyHeader),
        })
    }

    /// Each record is its own length in decimal, a space, `key=value` and a line feed.
    fn read_pax_records(&mut self, mut records: &[u8]) {
        while let Some(space) = records.iter().position(|&byte| byte == b' ')
            && let Some(len) = decimal(&records[..space]).and_then(|len| usize::try_from(len).ok())
            && let Some([attribute @ .., b'\n']) = records.get(space + 1..len)
        {
            if let Some(path) = attribute.strip_prefix(b"path=") {
                self.next_name = Some(name(path));
            }
            if let Some(size) = attribute.strip_prefix(b"size=") {
                self.next_size = decimal(size);
            }
            records = &records[len..];
        }
    }

    /// Moves past `record` and `size` bytes after it, to the start of a block. Returns the `next` state.
    fn move_on(&mut self, record: &[u8], size: u64, next: State) -> State {
        let record_end = self.offset + record.len() as u64;
        let next_offset = record_end.checked_add(size).and_then(|end| end.checked_next_multiple_of(BLOCK as u64));
        let Some(next_offset) = next_offset else { return State::GivenUp };
        self.offset = next_offset;
        self.unwanted = next_offset - record_end;
        next
    }
}

/// The checksum is the sum of a header's bytes, with spaces in its own place. Some writers take the bytes as signed.
fn has_valid_checksum(header: &[u8]) -> bool {
    let others = || header[..CHECKSUM.start].iter().chain(&header[CHECKSUM.end..]);
    let unsigned = others().map(|&byte| u64::from(byte)).sum::<u64>() + u64::from(b' ') * CHECKSUM.len() as u64;
    let negative_bytes = || others().filter(|&&byte| byte > 127).count() as u64;
    number(&header[CHECKSUM]).is_some_and(|stored| stored == unsigned || stored + 256 * negative_bytes() == unsigned)
}

/// A field holds octal digits between spaces or NULs, or else the byte 0x80 and a big-endian number.
fn number(field: &[u8]) -> Option<u64> {
    if let [0x80, bytes @ ..] = field {
        return bytes.iter().try_fold(0_u64, |value, &byte| Some(value.checked_mul(256)? | u64::from(byte)));
    }
    let digits = field.trim_ascii_start().split(|&byte| byte == b' ' || byte == 0).next()?;
    digits.iter().try_fold(0, |value, &digit| Some(8 * value + u64::from(char::from(digit).to_digit(8)?)))
}

fn decimal(digits: &[u8]) -> Option<u64> {
    str::from_utf8(digits).ok()?.parse().ok()
}

fn name(field: &[u8]) -> String {
    let len = field.iter().take(MAX_SHOWN_NAME).take_while(|&&byte| byte != 0).count();
    String::from_utf8_lossy(&field[..len]).into_owned()
}
