//! Makes a file's channels from those that it stores.

/// Each row is a channel: the stored channels that it is made of, with their gains.
#[derive(Clone, Debug)]
pub struct Matrix {
    stored: usize,
    rows: Vec<Vec<(usize, f32)>>,
}

impl Matrix {
    pub fn new(rows: usize, stored: usize, gain: impl Fn(usize, usize) -> f32) -> Self {
        let row =
            |row| (0..stored).map(|from| (from, gain(row, from))).filter(|term| term.1 != 0.0).collect();
        Self { stored, rows: (0..rows).map(row).collect() }
    }

    pub fn channels(&self) -> usize {
        self.rows.len()
    }

    /// Order 0 and a stereo pair would look like W, X and Y, so they get a silent first order.
    pub fn pad_order_0(&mut self) {
        if self.rows.len() == 3 {
            self.rows.splice(1..1, vec![Vec::new(); 3]);
        }
    }

    /// Both are interleaved. `samples` is replaced.
    pub fn apply(&self, stored: &[f32], samples: &mut Vec<f32>) {
        samples.clear();
        for frame in stored.chunks_exact(self.stored) {
            let mix =
                |row: &Vec<(usize, f32)>| row.iter().map(|&(from, gain)| gain * frame[from]).sum::<f32>();
            samples.extend(self.rows.iter().map(mix));
        }
    }
}
