//! The feedback matrices of Menzer 2010, A.3, and three whose entries are all of one size.

use cohear_dsp::Random;

/// A stretch of each line's sound.
pub type Rows = [[f32; 64]];
type Dense = Vec<Vec<f32>>;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Family {
    Identity,
    Full,
    /// U2 or U3: blocks in a ring.
    Ring(usize),
    /// U21 or U31: the same, with one more line that shifts the blocks against each other.
    Shifted(usize),
    /// U2f to U5f.
    Fast(usize),
    /// U4fh, which Reverb uses.
    SparseHadamard,
    Hadamard,
    Householder,
}

pub struct Matrix {
    family: Family,
    /// For each line, the lines that feed it, with their gains.
    entries: Vec<Vec<(usize, f32)>>,
}

fn random_unitary(size: usize, random: &mut Random) -> Dense {
    let mut rows: Dense = Vec::new();
    for _ in 0..size {
        let mut row: Vec<f32> = (0..size).map(|_| random.gaussian()).collect();
        // Twice over, since rounding leaves something of each earlier row.
        for earlier in rows.iter().chain(&rows) {
            let shared: f32 = row.iter().zip(earlier).map(|(a, b)| a * b).sum();
            row.iter_mut().zip(earlier).for_each(|(a, b)| *a -= shared * b);
        }
        let length = row.iter().map(|x| x * x).sum::<f32>().sqrt();
        rows.push(row.iter().map(|x| x / length).collect());
    }
    rows
}

/// A rotation, and for a size of 3 a lone 1 in one of the corners.
fn block(size: usize, random: &mut Random) -> Dense {
    let mut rows = random_unitary(2, random);
    if size == 3 {
        let [row, column] = [(); 2].map(|()| if random.sign() > 0.0 { 2 } else { 0 });
        rows.iter_mut().for_each(|row| row.insert(column, 0.0));
        rows.insert(row, (0..3).map(|n| f32::from(n == column)).collect());
    }
    rows
}

fn dense(family: Family, lines: usize, random: &mut Random) -> Dense {
    let mut rows = vec![vec![0.0; lines]; lines];
    match family {
        Family::Full => return random_unitary(lines, random),
        Family::Ring(size) => {
            for first in (0..lines).step_by(size) {
                for (row, gains) in rows[first..].iter_mut().zip(block(size, random)) {
                    row[(first + size) % lines..][..size].copy_from_slice(&gains);
                }
            }
        }
        Family::Shifted(size) => {
            rows.iter_mut()
                .zip(dense(Family::Ring(size), lines - 1, random))
                .for_each(|(row, ring)| row[1..].copy_from_slice(&ring));
            rows[lines - 1][0] = 1.0;
        }
        Family::Fast(size) => {
            let blocks: Vec<Dense> = (0..lines / size).map(|_| random_unitary(size, random)).collect();
            for (from, n) in (0..lines).flat_map(|from| (0..size).map(move |n| (from, n))) {
                rows[(from * size + 1 + n) % lines][from] =
                    blocks[from % blocks.len()][n][from / blocks.len()];
            }
        }
        _ => rows.iter_mut().enumerate().for_each(|(n, row)| row[n] = 1.0),
    }
    rows
}

fn butterfly(a: &mut [f32; 64], b: &mut [f32; 64]) {
    a.iter_mut().zip(b).for_each(|(a, b)| (*a, *b) = (*a + *b, *a - *b));
}

impl Matrix {
    pub fn new(family: Family, lines: usize, is_shuffled: bool, random: &mut Random) -> Self {
        let mut columns: Vec<usize> = (0..lines).collect();
        if is_shuffled {
            random.shuffle(&mut columns);
        }
        let entries =
            |row: Vec<f32>| columns.iter().copied().zip(row).filter(|(_, gain)| *gain != 0.0).collect();
        Self { family, entries: dense(family, lines, random).into_iter().map(entries).collect() }
    }

    /// What `mix` leaves out, since a network folds it into its lines' losses.
    pub fn gain(&self) -> f32 {
        match self.family {
            Family::SparseHadamard => 0.5,
            Family::Hadamard => (self.entries.len() as f32).sqrt().recip(),
            _ => 1.0,
        }
    }

    /// Each by its quickest method.
    pub fn mix(&self, input: &Rows, output: &mut Rows) {
        let lines = input.len();
        match self.family {
            Family::SparseHadamard => {
                for first in 0..lines / 4 {
                    let [a, b, c, d] = [0, 1, 2, 3].map(|n| &input[first + n * lines / 4]);
                    let places = [1, 2, 3, 4].map(|n| (4 * first + n) % lines);
                    let [w, x, y, z] = output.get_disjoint_mut(places).expect("they differ");
                    for n in 0..a.len() {
                        let (a, b, c, d) = (a[n] + b[n], a[n] - b[n], c[n] + d[n], c[n] - d[n]);
                        (w[n], x[n], y[n], z[n]) = (a + c, b + d, a - c, b - d);
                    }
                }
            }
            Family::Hadamard => {
                output.copy_from_slice(input);
                for span in (0..lines.ilog2()).map(|power| 1 << power) {
                    for (low, high) in output.chunks_mut(2 * span).map(|group| group.split_at_mut(span)) {
                        low.iter_mut().zip(high).for_each(|(a, b)| butterfly(a, b));
                    }
                }
            }
            Family::Householder => {
                let mut sum = [0.0; 64];
                input.iter().for_each(|row| sum.iter_mut().zip(row).for_each(|(sum, x)| *sum += x));
                let shared = sum.map(|sum| sum * (2.0 / lines as f32));
                output
                    .iter_mut()
                    .zip(input)
                    .for_each(|(output, row)| *output = std::array::from_fn(|n| row[n] - shared[n]));
            }
            _ => {
                for (output, entries) in output.iter_mut().zip(&self.entries) {
                    let mut sum = [0.0; 64];
                    for &(from, gain) in entries {
                        sum.iter_mut().zip(&input[from]).for_each(|(sum, x)| *sum += gain * x);
                    }
                    *output = sum;
                }
            }
        }
    }

    /// The matrix, its square and so on, for up to 64 lines.
    pub fn powers(&self) -> impl Iterator<Item = Vec<f32>> {
        let lines = self.entries.len();
        let mut power: Vec<[f32; 64]> =
            (0..lines).map(|row| std::array::from_fn(|n| f32::from(n == row))).collect();
        std::iter::repeat_with(move || {
            self.mix(&power.clone(), &mut power);
            power.as_flattened_mut().iter_mut().for_each(|x| *x *= self.gain());
            power.iter().flat_map(|row| &row[..lines]).copied().collect()
        })
    }

    /// `None` if its hundredth power still has a zero.
    pub fn passes_until_dense(&self) -> Option<usize> {
        self.powers().take(100).position(|power| !power.contains(&0.0)).map(|n| n + 1)
    }
}

#[cfg(test)]
mod tests {
    use super::Family::*;
    use super::*;

    #[test]
    fn all_are_unitary_and_fill_up_as_menzer_found() {
        for (family, lines, passes) in [
            (Identity, 24, None),
            (Full, 24, Some(1)),
            (Ring(2), 24, None),
            (Ring(3), 24, None),
            (Fast(2), 24, Some(5)),
            (Fast(3), 24, Some(3)),
            (Fast(4), 24, Some(3)),
            (Fast(5), 25, Some(2)),
            (SparseHadamard, 64, Some(3)),
            (Hadamard, 32, Some(1)),
            (Householder, 24, Some(1)),
        ] {
            assert_eq!(
                Matrix::new(family, lines, false, &mut Random::new(1)).passes_until_dense(),
                passes,
                "{family:?}"
            );
            for (family, lines) in [(family, lines), (Shifted(2), 25), (Shifted(3), 25)] {
                let entries = Matrix::new(family, lines, true, &mut Random::new(2)).powers().next().unwrap();
                for (m, n) in (0..lines * lines).map(|n| (n / lines, n % lines)) {
                    let product: f32 =
                        (0..lines).map(|k| entries[m * lines + k] * entries[n * lines + k]).sum();
                    assert!((product - f32::from(m == n)).abs() < 1e-5, "{family:?}");
                }
            }
        }
    }
}
