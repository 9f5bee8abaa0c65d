//! Gives a limited number of places to those who claim them most, though each claims at a time of its own.

/// A holder's claim counts double, so that two near equals do not take turns.
const HOLDING: f32 = 2.0;
/// Claims that are this far below the thresholds are not even listed.
const LISTED: f32 = 0.125;
/// In so many updates a path fades in or out.
const FADE_UPDATES: f32 = 4.0;

pub struct Ranking {
    places: usize,
    /// In the last round: the least claim that had a place, which a newcomer has to beat, and the most that had
    /// none, which a holder has to.
    thresholds: [f32; 2],
    claims: Vec<f32>,
}

impl Ranking {
    pub fn new(places: usize, most_claims: usize) -> Self {
        Self { places, thresholds: [0.0; 2], claims: Vec::with_capacity(most_claims) }
    }

    /// Tells whether it deserves a place. `slot` decides between equals.
    pub fn claim(&mut self, claim: f32, is_holder: bool, slot: usize) -> bool {
        let claim = claim * (1.0 - 1e-4 * slot as f32) * if is_holder { HOLDING } else { 1.0 };
        if claim > LISTED * self.thresholds[1] && self.claims.len() < self.claims.capacity() {
            self.claims.push(claim);
        }
        claim > self.thresholds[usize::from(is_holder)]
    }

    /// Called when all have claimed once.
    pub fn end_round(&mut self) {
        self.thresholds = if self.claims.len() > self.places {
            let (placed, next, _) = self.claims.select_nth_unstable_by(self.places, |a, b| b.total_cmp(a));
            [placed.iter().copied().fold(f32::MAX, f32::min), *next]
        } else {
            [if self.claims.is_empty() { 0.0 } else { LISTED * self.thresholds[1] }; 2]
        };
        self.claims.clear();
    }
}

/// A holder's share of its amplitude after one more update.
pub fn faded(share: f32, has_place: bool, at_once: bool) -> f32 {
    let step = if at_once { 1.0 } else { FADE_UPDATES.recip() };
    (share + if has_place { step } else { -step }).clamp(0.0, 1.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_strongest_get_the_places_and_equals_keep_theirs() {
        for claim in [|n: usize| 4.0_f32.powi(n as i32), |_| 1.0] {
            let (mut ranking, mut holds, mut random) =
                (Ranking::new(5, 20), [false; 20], crate::Random::new(1));
            let mut round = || {
                (0..20).for_each(|n| {
                    holds[n] = ranking.claim(claim(n) * (1.0 + 0.5 * random.uniform()), holds[n], n)
                });
                ranking.end_round();
                holds
            };
            let settled = (0..200).map(|_| round()).last().unwrap();
            assert!((0..200).all(|_| round() == settled));
            assert_eq!(settled.iter().filter(|&&holds| holds).count(), 5);
            assert!((0..20).all(|a| (0..20).all(|b| !settled[a] || settled[b] || claim(a) >= claim(b))));
        }
    }
}
