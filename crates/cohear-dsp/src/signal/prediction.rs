//! Carries a signal on past its end, by linear prediction (Burg 1975).

/// Enough for four tones.
const ORDER: usize = 8;
/// Only so many of the last frames are looked at.
pub const MOST_KNOWN: usize = 128;
/// A floor of noise 70 dB down, without which a pure tone's fit would be all rounding error.
const FLOOR: f64 = 1e-7;

/// Fills in all from `known` frames on. A tone goes on as it was, and noise dies at once.
pub fn extend(frames: &mut [f32], known: usize) {
    let coefficients = predictor(&frames[known.saturating_sub(MOST_KNOWN)..known]);
    for n in known..frames.len() {
        let past = frames[..n].iter().rev();
        frames[n] = -past.zip(&coefficients[1..]).map(|(&x, a)| f64::from(x) * a).sum::<f64>() as f32;
    }
}

/// The filter that leaves the least of a signal. Its inverse is always stable.
fn predictor(frames: &[f32]) -> [f64; ORDER + 1] {
    let mut forward = [0.0; MOST_KNOWN];
    forward.iter_mut().zip(frames).for_each(|(error, &x)| *error = f64::from(x));
    let (mut backward, mut filter) = (forward, [0.0; ORDER + 1]);
    let floor = FLOOR * forward.iter().map(|x| x * x).sum::<f64>() + f64::MIN_POSITIVE;
    filter[0] = 1.0;
    for order in 1..=ORDER {
        let pairs = || (order..frames.len()).map(|n| (forward[n], backward[n - 1]));
        let reflection = -2.0 * pairs().map(|(f, b)| f * b).sum::<f64>()
            / (floor + pairs().map(|(f, b)| f * f + b * b).sum::<f64>());
        for n in (order..frames.len()).rev() {
            (forward[n], backward[n]) =
                (forward[n] + reflection * backward[n - 1], backward[n - 1] + reflection * forward[n]);
        }
        let before = filter;
        (1..=order).for_each(|n| filter[n] += reflection * before[order - n]);
    }
    filter
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Random;

    #[test]
    fn a_tone_goes_on_with_no_step_and_nothing_grows() {
        let mut random = Random::new(1);
        for case in 0..400 {
            let (step, phase, known) =
                (0.005 * 1.015_f32.powi(case), random.gaussian(), 64 + case as usize % 64);
            let tone: [f32; 192] = std::array::from_fn(|n| (step * n as f32 + 3.0 * phase).sin());
            let (mut frames, mut noise) = (tone, tone.map(|_| random.sign()));
            extend(&mut frames, known);
            extend(&mut noise, known);
            assert!((known..known + 4).all(|n| (frames[n] - tone[n]).abs() < 0.01), "{step}");
            assert!(frames.iter().chain(&noise).all(|x| x.abs() < 1.5), "{step}");
        }
    }
}
