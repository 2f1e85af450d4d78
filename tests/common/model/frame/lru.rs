//! `lzw-lru`.

use super::bits::Reader;
use super::content::Content;

const FIRST: usize = 256;

/// No byte is ever in the list, so this one can stand for both of its ends.
const ENDS: usize = 0;

/// The codes as a ring. One that is not in the ring is linked to itself.
struct List {
    ahead: Vec<usize>,
    behind: Vec<usize>,
}

impl List {
    fn new() -> Self {
        Self { ahead: (0..FIRST).collect(), behind: (0..FIRST).collect() }
    }

    fn last(&self) -> usize {
        self.ahead[ENDS]
    }

    /// Makes room for one more code, and returns it.
    fn grow(&mut self) -> usize {
        let code = self.ahead.len();
        self.ahead.push(code);
        self.behind.push(code);
        code
    }

    fn move_behind(&mut self, code: usize, leader: usize) {
        self.link(self.ahead[code], self.behind[code]);
        self.link(code, self.behind[leader]);
        self.link(leader, code);
    }

    fn link(&mut self, leader: usize, follower: usize) {
        (self.behind[leader], self.ahead[follower]) = (follower, leader);
    }
}

pub fn decode(reader: &mut Reader, bits: u32, content: &mut Content) -> Option<()> {
    let (mut list, mut phrases, mut prefixes) = (List::new(), Vec::new(), Vec::new());
    while !content.is_complete() {
        let n = FIRST + phrases.len();
        let code = reader.code_below(n)?;
        let extension = content.write(code, FIRST, &phrases)?.extension();
        let mut used = code;
        while used >= FIRST {
            list.move_behind(used, ENDS);
            used = prefixes[used - FIRST];
        }
        let new = if n < 1 << bits { list.grow() } else { list.last() };
        if new == code {
            continue;
        }
        if new == n {
            phrases.push(extension);
            prefixes.push(code);
        } else {
            (phrases[new - FIRST], prefixes[new - FIRST]) = (extension, code);
        }
        list.move_behind(new, if code < FIRST { ENDS } else { code });
    }
    Some(())
}
