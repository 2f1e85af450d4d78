//! Draws speed against size as an SVG, with one panel for compressing and one for decompressing.

use std::ops::Range;

use crate::row::{Direction, Row};

// All positions and sizes are in pixels, from the top left corner.
const PANEL_WIDTH: f64 = 380.0;
const PANEL_HEIGHT: f64 = 250.0;
const PANEL_TOP: f64 = 62.0;
const PANEL_BOTTOM: f64 = PANEL_TOP + PANEL_HEIGHT;
const LEFT_PANEL: f64 = 52.0;
const RIGHT_PANEL: f64 = 490.0;
const HEADING_Y: f64 = 22.0;
const DOT_RADIUS: f64 = 4.0;
/// About the size of a character of a label.
const LETTER_WIDTH: f64 = 6.6;
const LETTER_HEIGHT: f64 = 12.0;
/// Text is centred on a height if its baseline is this far below.
const BASELINE_DROP: f64 = 4.0;
/// How far a label may stick out of its panel.
const LABEL_OVERHANG: f64 = 5.0;

/// The room around the outermost dots: in powers of ten of the speed, and in percent of the size.
const SPEED_MARGIN: f64 = 0.25;
const SIZE_MARGIN: f64 = 3.0;

const OUR_COLOUR: &str = "#0b62c4";
const THEIR_COLOUR: &str = "#b4530a";
const TEXT_COLOUR: &str = "#333";

pub fn draw(rows: &[Row], caption: &str) -> String {
    let rows: Vec<&Row> = rows.iter().filter(|row| row.tool.label.is_some()).collect();
    let mut svg = String::from(
        "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 900 356' font-family='sans-serif' font-size='12'>\n\
         <rect width='900' height='356' fill='#fff'/>\n",
    );
    let heading = format!("Faster is to the right and smaller is lower ({caption})");
    svg += &text(LEFT_PANEL, HEADING_Y, "start", TEXT_COLOUR, &heading);
    svg += &text(720.0, HEADING_Y, "start", OUR_COLOUR, "● lzwzip");
    svg += &text(800.0, HEADING_Y, "start", THEIR_COLOUR, "● others");
    svg += &Panel::new(LEFT_PANEL, Direction::Compress, &rows).draw("Compress");
    svg += &Panel::new(RIGHT_PANEL, Direction::Decompress, &rows).draw("Decompress");
    svg + "</svg>\n"
}

fn text(x: f64, y: f64, anchor: &str, colour: &str, words: &str) -> String {
    format!("<text x='{x:.0}' y='{y:.0}' text-anchor='{anchor}' fill='{colour}'>{words}</text>\n")
}

fn grid_line(from_x: f64, from_y: f64, to_x: f64, to_y: f64) -> String {
    format!("<path d='M{from_x:.0} {from_y:.0}L{to_x:.0} {to_y:.0}' stroke='#e2e2e2'/>\n")
}

/// Returns a range that holds all `values`, with a `margin` at each end.
fn range_around(values: impl Iterator<Item = f64>, margin: f64) -> Range<f64> {
    let mut range = f64::MAX..f64::MIN;
    for value in values {
        range.start = range.start.min(value - margin);
        range.end = range.end.max(value + margin);
    }
    range
}

/// Returns how far along `range` a `value` lies, from 0 to 1.
fn fraction(value: f64, range: &Range<f64>) -> f64 {
    (value - range.start) / (range.end - range.start)
}

struct Panel<'a> {
    left: f64,
    direction: Direction,
    rows: &'a [&'a Row],
    /// The horizontal axis, as base-10 logarithms of the speed.
    log_speeds: Range<f64>,
    /// The vertical axis, in percent.
    sizes: Range<f64>,
}

impl<'a> Panel<'a> {
    fn new(left: f64, direction: Direction, rows: &'a [&'a Row]) -> Self {
        let log_speeds = range_around(rows.iter().map(|row| row.speed(direction).log10()), SPEED_MARGIN);
        let sizes = range_around(rows.iter().map(|row| row.size()), SIZE_MARGIN);
        Self { left, direction, rows, log_speeds, sizes }
    }

    fn right(&self) -> f64 {
        self.left + PANEL_WIDTH
    }

    fn x_of(&self, speed: f64) -> f64 {
        self.left + PANEL_WIDTH * fraction(speed.log10(), &self.log_speeds)
    }

    fn y_of(&self, size: f64) -> f64 {
        PANEL_BOTTOM - PANEL_HEIGHT * fraction(size, &self.sizes)
    }

    fn draw(&self, title: &str) -> String {
        let title = format!("{title}: size, as a share of the input");
        let mut svg = text(self.left, PANEL_TOP - 12.0, "start", TEXT_COLOUR, &title);
        svg += &text(self.right(), PANEL_BOTTOM + 34.0, "end", TEXT_COLOUR, "MB/s");
        svg += &self.speed_lines();
        svg += &self.size_lines();
        svg + &self.dots_and_labels()
    }

    /// Draws a line at 1, 3, 10, 30 and so on.
    fn speed_lines(&self) -> String {
        let mut svg = String::new();
        for power in -2..6 {
            for digit in [1.0, 3.0] {
                let speed = digit * 10_f64.powi(power);
                if self.log_speeds.contains(&speed.log10()) {
                    let x = self.x_of(speed);
                    svg += &grid_line(x, PANEL_TOP, x, PANEL_BOTTOM);
                    // The narrower type prints without a trail of rounding errors.
                    svg += &text(x, PANEL_BOTTOM + 16.0, "middle", TEXT_COLOUR, &(speed as f32).to_string());
                }
            }
        }
        svg
    }

    /// Draws about eight lines at most, at multiples of 5%.
    fn size_lines(&self) -> String {
        let step = 5.0 * ((self.sizes.end - self.sizes.start) / 8.0 / 5.0).ceil();
        let mut svg = String::new();
        let mut size = (self.sizes.start.max(0.0) / step).ceil() * step;
        while size < self.sizes.end {
            let y = self.y_of(size);
            svg += &grid_line(self.left, y, self.right(), y);
            svg += &text(self.left - 6.0, y + BASELINE_DROP, "end", TEXT_COLOUR, &format!("{size}%"));
            size += step;
        }
        svg
    }

    fn dot_of(&self, row: &Row) -> Area {
        let diameter = 2.0 * DOT_RADIUS;
        Area { x: self.x_of(row.speed(self.direction)), y: self.y_of(row.size()), width: diameter, height: diameter }
    }

    fn dots_and_labels(&self) -> String {
        let mut taken: Vec<Area> = self.rows.iter().map(|row| self.dot_of(row)).collect();
        let mut svg = String::new();
        for row in self.rows {
            let label = row.tool.label.unwrap_or_default();
            let colour = if row.tool.is_ours() { OUR_COLOUR } else { THEIR_COLOUR };
            let dot = self.dot_of(row);
            let area = self.place_label(label, dot, &taken);
            svg += &format!("<circle cx='{:.0}' cy='{:.0}' r='{DOT_RADIUS}' fill='{colour}'/>\n", dot.x, dot.y);
            svg += &text(area.x, area.y + BASELINE_DROP, "middle", colour, label);
            taken.push(area);
        }
        svg
    }

    /// Returns the first side of the `dot` where the label covers nothing. If there is none, it goes above.
    fn place_label(&self, label: &str, dot: Area, taken: &[Area]) -> Area {
        let centred = Area { width: LETTER_WIDTH * label.len() as f64, height: LETTER_HEIGHT, ..dot };
        let sideways = centred.width / 2.0 + DOT_RADIUS + 3.0;
        let right = Area { x: dot.x + sideways, ..centred };
        let left = Area { x: dot.x - sideways, ..centred };
        let above = Area { y: dot.y - LETTER_HEIGHT, ..centred };
        let below = Area { y: dot.y + LETTER_HEIGHT, ..centred };

        let is_free = |area: &Area| self.holds(area) && !taken.iter().any(|other| other.overlaps(area));
        [right, left, above, below].into_iter().find(is_free).unwrap_or(above)
    }

    fn holds(&self, label: &Area) -> bool {
        let half_width = label.width / 2.0;
        label.x - half_width > self.left - LABEL_OVERHANG && label.x + half_width < self.right() + LABEL_OVERHANG
    }
}

/// A rectangle whose centre is at `x` and `y`.
#[derive(Clone, Copy)]
struct Area {
    x: f64,
    y: f64,
    width: f64,
    height: f64,
}

impl Area {
    fn overlaps(&self, other: &Self) -> bool {
        let across = (self.x - other.x).abs() < (self.width + other.width) / 2.0;
        let down = (self.y - other.y).abs() < (self.height + other.height) / 2.0;
        across && down
    }
}
