//! Turns each input sample into hundreds of echoes before it reaches the lines.
//!
//! Delays alternate with rotations, eight channels a side. There is no feedback, so nothing rings
//! as a chain of all-pass filters does, and the channels' total energy is flat at every frequency.

use fearless_simd::prelude::*;

use super::layout::{CHANNELS, Layout, PER_SIDE, STAGES};
use crate::delay::Delay;
use crate::glide::{Fade, Ramp};
use crate::simd::{
    Block, CHUNK, COLUMNS, Chunk, SILENCE, Slope, load_block, load_native, samples, samples_mut, store_native,
};

#[derive(Clone)]
pub struct Diffuser {
    inputs: [Delay; 2],
    stages: [[Delay; CHANNELS]; STAGES],
    /// The gain of each channel's tap on the input.
    pub gains: [Ramp; CHANNELS],
    /// The tangent of the rotations: 0 leaves channels apart, and 1 is a Hadamard matrix.
    pub mixing: Ramp,
    pub channels: [Chunk; CHANNELS],
}

impl Diffuser {
    pub fn new(largest: &[Layout]) -> Self {
        let longest_line = largest.iter().flat_map(|layout| layout.line).max().unwrap_or(0);
        let stage =
            |stage: usize, channel: usize| Delay::new(largest[0].stage[stage][channel] as usize + CHUNK);
        Self {
            inputs: [(); 2].map(|()| Delay::new(longest_line as usize + CHUNK)),
            stages: std::array::from_fn(|n| std::array::from_fn(|channel| stage(n, channel))),
            gains: Default::default(),
            mixing: Ramp::default(),
            channels: [SILENCE; CHANNELS],
        }
    }

    pub fn clear(&mut self) {
        self.inputs.iter_mut().chain(self.stages.as_flattened_mut()).for_each(Delay::clear);
    }

    #[inline(always)]
    pub fn process<S: Simd>(
        &mut self,
        simd: S,
        input: [Block<S>; 2],
        layout: &Fade<Layout>,
        fade: Option<Slope>,
    ) {
        let (from, to, now) = (&layout.from, &layout.to, CHUNK as u32);
        let mixing = self.mixing.next_chunk();
        // The rotations leave out their cosine, which is made up for once, at the end.
        let cosines = |tangent: f32| (1.0 + tangent * tangent).sqrt().recip().powi(3 * (STAGES as i32 + 1));
        let make_up = Slope::between(cosines(mixing.start), cosines(mixing.at(CHUNK)));

        for (side, &input) in input.iter().enumerate() {
            let first = side * PER_SIDE;
            self.inputs[side].write(input);
            let channels = &mut self.channels[first..first + PER_SIDE];
            for (chunk, n) in channels.iter_mut().zip(first..) {
                let block = self.inputs[side].read_fading(simd, from.input[n] + now, to.input[n] + now, fade);
                let gain = self.gains[n].next_chunk();
                for column in 0..COLUMNS {
                    chunk[column].store(block[column] * gain.column(simd, column));
                }
            }
            rotate(simd, channels, mixing, None);
            for (stage, delays) in self.stages.iter_mut().enumerate() {
                for (chunk, delay) in channels.iter().zip(&mut delays[first..]) {
                    delay.write(load_block(simd, samples(chunk)));
                }
                for (chunk, n) in channels.iter_mut().zip(first..) {
                    let block = delays[n].read_fading(
                        simd,
                        from.stage[stage][n] + now,
                        to.stage[stage][n] + now,
                        fade,
                    );
                    for column in 0..COLUMNS {
                        chunk[column].store(block[column]);
                    }
                }
                rotate(simd, channels, mixing, (stage + 1 == STAGES).then_some(make_up));
            }
        }
    }
}

#[inline(always)]
fn rotate<S: Simd>(simd: S, channels: &mut [Chunk], tangent: Slope, gain: Option<Slope>) {
    let Some(channels) = channels.first_chunk_mut::<PER_SIDE>() else { return };
    // In the machine's own width, so that all eight channels fit into registers.
    for frame in (0..CHUNK).step_by(S::f32s::LEN) {
        let tangent = tangent.native(simd, frame);
        let mut x = [tangent; PER_SIDE];
        for n in 0..PER_SIDE {
            x[n] = load_native(simd, samples(&channels[n]), frame);
        }
        macro_rules! turn {
            ($($a:literal $b:literal),*) => {
                $((x[$a], x[$b]) = (tangent.mul_add(x[$b], x[$a]), tangent.mul_sub(x[$a], x[$b]));)*
            };
        }
        turn!(0 1, 2 3, 4 5, 6 7, 0 2, 1 3, 4 6, 5 7, 0 4, 1 5, 2 6, 3 7);
        for n in 0..PER_SIDE {
            let y = if let Some(gain) = gain { x[n] * gain.native(simd, frame) } else { x[n] };
            store_native::<S>(y, samples_mut(&mut channels[n]), frame);
        }
    }
}
