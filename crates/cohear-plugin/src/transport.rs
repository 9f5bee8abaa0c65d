//! Notices when the host has moved to another place in the song.

/// Hosts that work out the position from beats are not exact, nor is their end of a loop.
const SLACK_S: f32 = 0.1;

/// Where the host is, in frames.
#[derive(Clone, Copy)]
pub struct Position {
    pub frame: i64,
    pub is_playing: bool,
    pub looped: Option<(i64, i64)>,
}

#[derive(Default)]
pub struct Jumps {
    /// Where the last block was said to be, and where it led to.
    last: Option<(i64, i64)>,
}

impl Jumps {
    /// Whether a block plays from elsewhere than the last one led to. Going round a loop is no jump.
    pub fn follow(&mut self, position: Option<Position>, frames: usize, rate_hz: f32) -> bool {
        let Some(Position { frame, is_playing, looped }) = position else {
            self.last = None;
            return false;
        };
        // The parts of a block that automation has split may all be given its start.
        let start = self.last.filter(|last| last.0 == frame).map_or(frame, |last| last.1);
        let next = if is_playing { start.saturating_add(frames as i64) } else { frame };
        let Some((_, expected)) = self.last.replace((frame, next)) else { return false };
        let is_near = |a: i64, b: i64| a.abs_diff(b) <= (SLACK_S * rate_hz) as u64 + frames as u64;
        let has_wrapped = looped.is_some_and(|(start, end)| is_near(expected, end) && is_near(frame, start));
        is_playing && !is_near(start, expected) && !has_wrapped
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_playing_from_a_new_place_is_a_jump() {
        let mut jumps = Jumps::default();
        for (frame, is_playing, is_jump) in [
            (95_000, true, false),
            (95_530, true, false),
            (20, true, false),
            (500_000, true, true),
            (0, false, false),
            (0, true, false),
            (i64::MIN, true, true),
        ] {
            let position = Position { frame, is_playing, looped: Some((0, 96_000)) };
            assert_eq!(jumps.follow(Some(position), 512, 48_000.0), is_jump, "{frame}");
        }
    }

    #[test]
    fn a_long_block_in_parts_is_no_jump() {
        let (mut jumps, at) =
            (Jumps::default(), |frame| Some(Position { frame, is_playing: true, looped: None }));
        assert!(![0, 0, 0, 30_000, 30_000].into_iter().any(|frame| jumps.follow(
            at(frame),
            10_000,
            48_000.0
        )));
    }
}
