//! Speed against size as an SVG: one panel for compressing and one for decompressing.

use std::ops::Range;

use crate::row::Row;

const PANEL: (f64, f64) = (380.0, 250.0);
const TOP: f64 = 62.0;
const LEFTS: [f64; 2] = [52.0, 490.0];
const OURS: &str = "#0b62c4";
const THEIRS: &str = "#b4530a";
const INK: &str = "#333";
/// About the size of a character of a label.
const LETTER: (f64, f64) = (6.6, 12.0);

pub fn draw(rows: &[Row], caption: &str) -> String {
    let rows: Vec<&Row> = rows.iter().filter(|row| row.label.is_some()).collect();
    let mut svg = String::from(
        "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 900 356' font-family='sans-serif' font-size='12'>\n\
         <rect width='900' height='356' fill='#fff'/>\n",
    );
    svg += &text((LEFTS[0], 22.0), "start", INK, &format!("Faster is to the right and smaller is lower ({caption})"));
    svg += &text((720.0, 22.0), "start", OURS, "● lzwzip");
    svg += &text((800.0, 22.0), "start", THEIRS, "● others");
    for (side, title) in ["Compress", "Decompress"].into_iter().enumerate() {
        let points: Vec<(f64, f64)> = rows.iter().map(|row| (row.speeds()[side].log10(), row.size())).collect();
        let panel = Panel::around(LEFTS[side], &points);
        svg += &(panel.grid(title) + &panel.plot(&rows, &points));
    }
    svg + "</svg>\n"
}

fn text((x, y): (f64, f64), anchor: &str, colour: &str, words: &str) -> String {
    format!("<text x='{x:.0}' y='{y:.0}' text-anchor='{anchor}' fill='{colour}'>{words}</text>\n")
}

fn rule(from: (f64, f64), to: (f64, f64)) -> String {
    format!("<path d='M{:.0} {:.0}L{:.0} {:.0}' stroke='#e2e2e2'/>\n", from.0, from.1, to.0, to.1)
}

struct Panel {
    left: f64,
    /// The base-10 logarithm of the speed.
    across: Range<f64>,
    /// The size in percent.
    up: Range<f64>,
}

impl Panel {
    fn around(left: f64, points: &[(f64, f64)]) -> Self {
        let span = |axis: fn(&(f64, f64)) -> f64, margin: f64| {
            let values = || points.iter().map(axis);
            values().fold(f64::MAX, f64::min) - margin..values().fold(f64::MIN, f64::max) + margin
        };
        Self { left, across: span(|point| point.0, 0.25), up: span(|point| point.1, 3.0) }
    }

    fn place(&self, (x, y): (f64, f64)) -> (f64, f64) {
        let share = |value: f64, range: &Range<f64>| (value - range.start) / (range.end - range.start);
        (self.left + PANEL.0 * share(x, &self.across), TOP + PANEL.1 * (1.0 - share(y, &self.up)))
    }

    fn grid(&self, title: &str) -> String {
        let (bottom, right) = (TOP + PANEL.1, self.left + PANEL.0);
        let mut svg = text((self.left, TOP - 12.0), "start", INK, &format!("{title}: size, as a share of the input"));
        svg += &text((right, bottom + 34.0), "end", INK, "MB/s");
        let speeds = (-2..6).flat_map(|power| [1.0, 3.0].map(|digit| digit * 10_f64.powi(power)));
        for speed in speeds.filter(|speed| self.across.contains(&speed.log10())) {
            let (x, _) = self.place((speed.log10(), 0.0));
            svg +=
                &(rule((x, TOP), (x, bottom)) + &text((x, bottom + 16.0), "middle", INK, &(speed as f32).to_string()));
        }
        let step = 5.0 * ((self.up.end - self.up.start) / 40.0).ceil();
        for size in ((self.up.start / step).ceil() as i64..)
            .map(|index| index as f64 * step)
            .take_while(|size| *size < self.up.end)
        {
            let (_, y) = self.place((0.0, size));
            svg += &(rule((self.left, y), (right, y))
                + &text((self.left - 6.0, y + 4.0), "end", INK, &format!("{size}%")));
        }
        svg
    }

    /// Each label goes on the first side of its dot where it covers nothing.
    fn plot(&self, rows: &[&Row], points: &[(f64, f64)]) -> String {
        let dots: Vec<(f64, f64)> = points.iter().map(|&point| self.place(point)).collect();
        let mut taken: Vec<Area> = dots.iter().map(|&centre| Area { centre, size: (8.0, 8.0) }).collect();
        let mut svg = String::new();
        for (row, (x, y)) in rows.iter().zip(dots) {
            let (label, colour) = (row.label.unwrap_or_default(), if row.is_ours() { OURS } else { THEIRS });
            let size = (LETTER.0 * label.len() as f64, LETTER.1);
            let beside = size.0 / 2.0 + 7.0;
            let sides = [(beside, 0.0), (-beside, 0.0), (0.0, -12.0), (0.0, 12.0)];
            let sides = sides.map(|(right, down)| Area { centre: (x + right, y + down), size });
            let is_free = |area: &Area| {
                (area.centre.0 - self.left - PANEL.0 / 2.0).abs() + size.0 / 2.0 < PANEL.0 / 2.0 + 5.0
                    && !taken.iter().any(|other| other.overlaps(area))
            };
            let area = sides.into_iter().find(is_free).unwrap_or(sides[2]);
            svg += &format!("<circle cx='{x:.0}' cy='{y:.0}' r='4' fill='{colour}'/>\n");
            svg += &text((area.centre.0, area.centre.1 + 4.0), "middle", colour, label);
            taken.push(area);
        }
        svg
    }
}

#[derive(Clone, Copy)]
struct Area {
    centre: (f64, f64),
    size: (f64, f64),
}

impl Area {
    fn overlaps(&self, other: &Self) -> bool {
        2.0 * (self.centre.0 - other.centre.0).abs() < self.size.0 + other.size.0
            && 2.0 * (self.centre.1 - other.centre.1).abs() < self.size.1 + other.size.1
    }
}
