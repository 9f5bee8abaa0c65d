//! Compares feedback matrices as Menzer 2010, appendix A does, and prints two tables.

mod families;
mod measures;

use cohear_dsp::Random;

use families::Family::{self, *};
use families::Matrix;

const SEEDS: u64 = 31;

/// A name, a family, the number of lines, and whether the columns are shuffled.
type Case = (String, Family, usize, bool);

fn main() {
    let plain = |name: &str, family: Family, lines: usize| (name.to_owned(), family, lines, false);
    let mut cases = vec![
        plain("Identity", Identity, 24),
        plain("Random unitary", Full, 24),
        plain("Householder", Householder, 24),
    ];
    for (name, family, lines) in [
        ("U2", Ring(2), 24),
        ("U3", Ring(3), 24),
        ("U21", Shifted(2), 25),
        ("U31", Shifted(3), 25),
        ("U2f", Fast(2), 24),
        ("U3f", Fast(3), 24),
        ("U4f", Fast(4), 24),
        ("U5f", Fast(5), 25),
    ] {
        cases.extend([plain(name, family, lines), (format!("{name}, shuffled"), family, lines, true)]);
    }
    print(&cases);
    let rivals =
        [("U4fh", SparseHadamard), ("U2f", Fast(2)), ("Hadamard", Hadamard), ("Householder", Householder)];
    print([16, 32, 64].map(|lines| rivals.map(|(name, family)| plain(name, family, lines))).as_flattened());
}

/// Medians over the seeds. The cases take turns, so that all are timed on the same machine.
fn print(cases: &[Case]) {
    let measure = |(_, family, lines, is_shuffled): &Case, seed: u64| {
        let matrix = Matrix::new(*family, *lines, *is_shuffled, &mut Random::new(seed));
        measures::all(&matrix, *lines, &mut Random::new(SEEDS + seed))
    };
    let trials: Vec<Vec<_>> =
        (0..SEEDS).map(|seed| cases.iter().map(|case| measure(case, seed)).collect()).collect();
    println!(
        "\n| Matrix | Lines | {} |\n|{}",
        measures::NAMES.join(" | "),
        " --- |".repeat(2 + measures::NAMES.len())
    );
    for (case, (name, _, lines, _)) in cases.iter().enumerate() {
        let cell = |(measure, decimals): (usize, usize)| {
            let mut values: Vec<f32> = trials.iter().map(|trial| trial[case][measure]).collect();
            values.sort_by(f32::total_cmp);
            format!("{:.decimals$}", values[values.len() / 2]).replace("inf", "never")
        };
        let cells: Vec<String> = [0, 1, 1, 0, 2, 0, 1].into_iter().enumerate().map(cell).collect();
        println!("| {name} | {lines} | {} |", cells.join(" | "));
    }
}
