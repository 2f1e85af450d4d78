//! Huffman tables.

use super::bits::Reader;
use super::require;

const LONGEST: usize = 20;

/// A canonical code: for each length, the first code of that length and the symbols that have it.
pub struct Code(Vec<(usize, Vec<usize>)>);

impl Code {
    pub fn read(reader: &mut Reader, symbols: usize) -> Option<Self> {
        let lengths: Option<Vec<usize>> = (0..=LONGEST).map(|_| reader.field(5)).collect();
        let length_code = Self::new(&lengths?)?;
        let lengths: Option<Vec<usize>> = (0..symbols).map(|_| length_code.symbol(reader)).collect();
        Self::new(&lengths?)
    }

    fn new(lengths: &[usize]) -> Option<Self> {
        require(lengths.iter().all(|&length| length <= LONGEST))?;
        let (mut rows, mut first) = (Vec::new(), 0);
        for length in 1..=LONGEST {
            let symbols: Vec<usize> = (0..lengths.len()).filter(|&symbol| lengths[symbol] == length).collect();
            let end = first + symbols.len();
            require(end <= 1 << length)?;
            rows.push((first, symbols));
            first = 2 * end;
        }
        Some(Self(rows))
    }

    pub fn symbol(&self, reader: &mut Reader) -> Option<usize> {
        let mut code = 0;
        for (first, symbols) in &self.0 {
            code = 2 * code + reader.bit()?;
            if let Some(&symbol) = symbols.get(code.checked_sub(*first)?) {
                return Some(symbol);
            }
        }
        None
    }
}
