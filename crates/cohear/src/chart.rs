//! Charts as SVG.

const COLOURS: [&str; 4] = ["#0b8a7d", "#d9730d", "#3b6fd4", "#b83280"];
const INK: &str = "#333c47";
/// The room that one chart takes, and the size of its plot.
const CELL: [f32; 2] = [480.0, 320.0];
const PLOT: [f32; 2] = [400.0, 230.0];

pub enum Scale {
    /// From zero, with this name.
    Linear(&'static str),
    /// From 40 Hz to 20 kHz.
    Frequency,
    /// From −180° to 180°.
    Azimuth,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Style {
    Solid,
    /// Left out of the legend.
    Dashed,
    Dots,
}

pub struct Series {
    pub name: String,
    pub colour: usize,
    pub style: Style,
    pub points: Vec<[f32; 2]>,
}

pub struct Chart {
    pub title: &'static str,
    pub x: Scale,
    /// The upright axis holds these values and every point.
    pub y_holds: [f32; 2],
    pub series: Vec<Series>,
}

/// Charts in two columns.
pub struct Page<'a> {
    pub title: &'a str,
    pub charts: &'a [Chart],
}

impl Page<'_> {
    pub fn svg(&self) -> String {
        let (width, height) = (2.0 * CELL[0], 40.0 + self.charts.len().div_ceil(2) as f32 * CELL[1]);
        let chart = |(n, chart): (usize, &Chart)| {
            format!(
                "<g transform=\"translate({} {})\">\n{}</g>\n",
                56.0 + (n % 2) as f32 * CELL[0],
                76.0 + (n / 2) as f32 * CELL[1],
                chart.svg()
            )
        };
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\" \
             font-family=\"sans-serif\" font-size=\"12\">\n<rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n\
             <g font-size=\"16\">{}</g>{}</svg>\n",
            text([56.0, 30.0], "start", INK, self.title),
            self.charts.iter().enumerate().map(chart).collect::<String>()
        )
    }
}

impl Chart {
    fn svg(&self) -> String {
        let values = |axis: usize| {
            self.series.iter().flat_map(move |series| series.points.iter().map(move |point| point[axis]))
        };
        let y_marks = marks(values(1).chain(self.y_holds));
        let (x_name, x_marks) = match self.x {
            Scale::Linear(name) => (name, marks(values(0).chain([0.0, 1e-3]))),
            Scale::Frequency => ("Frequency, Hz", vec![63.0, 250.0, 1000.0, 4000.0, 16_000.0]),
            Scale::Azimuth => ("Azimuth, degrees to the left", vec![-180.0, -90.0, 0.0, 90.0, 180.0]),
        };
        let share = |value: f32, marks: &[f32]| (value - marks[0]) / (marks[marks.len() - 1] - marks[0]);
        let y = |value: f32| PLOT[1] * (1.0 - share(value, &y_marks));
        let x = |value: f32| match self.x {
            Scale::Linear(_) | Scale::Azimuth => PLOT[0] * share(value, &x_marks),
            Scale::Frequency => PLOT[0] * share(value.ln(), &[39_f32.ln(), 20_200_f32.ln()]),
        };

        let mut svg = text([0.0, -10.0], "start", INK, self.title)
            + &text([PLOT[0] / 2.0, PLOT[1] + 34.0], "middle", INK, x_name);
        let grid = "stroke=\"#dde2e8\"";
        for &mark in &y_marks {
            svg += &(line([[0.0, y(mark)], [PLOT[0], y(mark)]], grid)
                + &text([-6.0, y(mark) + 4.0], "end", INK, &mark.to_string()));
        }
        for &mark in &x_marks {
            svg += &(line([[x(mark), 0.0], [x(mark), PLOT[1]]], grid)
                + &text([x(mark), PLOT[1] + 16.0], "middle", INK, &mark.to_string()));
        }
        let mut legend_x = PLOT[0];
        for series in self.series.iter().rev().filter(|series| !series.points.is_empty()) {
            let (colour, dashes) = (
                COLOURS[series.colour % COLOURS.len()],
                if series.style == Style::Dashed { "5 4" } else { "none" },
            );
            let style = format!("stroke=\"{colour}\" stroke-width=\"1.6\" stroke-dasharray=\"{dashes}\"");
            let points = series.points.iter().map(|point| [x(point[0]), y(point[1])]);
            svg += &if series.style == Style::Dots { dots(points, colour) } else { line(points, &style) };
            if series.style == Style::Solid {
                svg += &text([legend_x, -10.0], "end", colour, &series.name);
                legend_x -= 12.0 + 7.0 * series.name.len() as f32;
            }
        }
        svg
    }
}

/// About six round numbers that span all the values.
fn marks(values: impl Iterator<Item = f32>) -> Vec<f32> {
    let (low, high) =
        values.fold((f32::MAX, f32::MIN), |(low, high), value| (value.min(low), value.max(high)));
    let rough = f64::from(high - low) / 7.0;
    let decade = 10_f64.powf(rough.log10().floor());
    let step = [1.0, 2.0, 5.0]
        .map(|digit| digit * decade)
        .into_iter()
        .find(|step| *step >= rough)
        .unwrap_or(10.0 * decade);
    ((f64::from(low) / step + 1e-4).floor() as i32..=(f64::from(high) / step - 1e-4).ceil() as i32)
        .map(|n| (f64::from(n) * step) as f32)
        .collect()
}

fn line(points: impl IntoIterator<Item = [f32; 2]>, style: &str) -> String {
    let points: Vec<String> = points.into_iter().map(|[x, y]| format!("{x:.1},{y:.1}")).collect();
    format!("<polyline fill=\"none\" {style} points=\"{}\"/>\n", points.join(" "))
}

fn dots(points: impl Iterator<Item = [f32; 2]>, colour: &str) -> String {
    let dots: String =
        points.map(|[x, y]| format!("<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"1.3\"/>")).collect();
    format!("<g fill=\"{colour}\">{dots}</g>\n")
}

/// File names come through here, so markup is escaped and what XML forbids is replaced.
fn text([x, y]: [f32; 2], anchor: &str, colour: &str, words: &str) -> String {
    let words = words.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
    let words = words.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), "?");
    format!("<text x=\"{x:.1}\" y=\"{y:.1}\" text-anchor=\"{anchor}\" fill=\"{colour}\">{words}</text>\n")
}
