//! Gives a limited number of places to those who claim them most, though each claims at a time of its own.

/// A holder's claim counts double, so that two near equals do not take turns.
const HOLDING: f32 = 2.0;
/// Claims that are this far below the threshold are not even listed.
const LISTED: f32 = 0.125;
/// In so many updates a path fades in or out.
const FADE_UPDATES: f32 = 4.0;

pub struct Ranking {
    places: usize,
    /// The least claim that had a place in the last round.
    threshold: f32,
    claims: Vec<f32>,
}

impl Ranking {
    pub fn new(places: usize, most_claims: usize) -> Self {
        Self { places, threshold: 0.0, claims: Vec::with_capacity(most_claims) }
    }

    /// Tells whether it deserves a place. `slot` decides between equals.
    pub fn claim(&mut self, claim: f32, is_holder: bool, slot: usize) -> bool {
        let claim = claim * (1.0 - 1e-4 * slot as f32) * if is_holder { HOLDING } else { 1.0 };
        if claim > LISTED * self.threshold && self.claims.len() < self.claims.capacity() {
            self.claims.push(claim);
        }
        claim > self.threshold
    }

    /// Called when all have claimed once.
    pub fn end_round(&mut self) {
        self.threshold = match self.claims.len() > self.places {
            true => *self.claims.select_nth_unstable_by(self.places, |a, b| b.total_cmp(a)).1,
            false if self.claims.is_empty() => 0.0,
            false => LISTED * self.threshold,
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
        for claim in [|n: usize| 1.5_f32.powi(n as i32 % 20), |_| 1.0] {
            let (mut ranking, mut holds) = (Ranking::new(5, 20), [false; 20]);
            let mut round = || {
                (0..20).for_each(|n| holds[n] = ranking.claim(claim(n), holds[n], n));
                ranking.end_round();
                holds
            };
            let settled = (0..6).map(|_| round()).next_back().unwrap();
            assert!((0..10).all(|_| round() == settled));
            assert_eq!(settled.iter().filter(|&&holds| holds).count(), 5);
            assert!((0..20).all(|a| (0..20).all(|b| !settled[a] || settled[b] || claim(a) >= claim(b))));
        }
    }
}
