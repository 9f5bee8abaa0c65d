//! Undo, and two sounds to compare.

use cohear_io::Preset;

const MOST_STEPS: usize = 100;

#[derive(Default)]
struct Steps {
    back: Vec<Preset>,
    forward: Vec<Preset>,
}

/// A and B each have their own steps.
#[derive(Default)]
pub struct History {
    steps: Steps,
    other: Option<(Preset, Steps)>,
    pub is_on_b: bool,
}

impl History {
    /// Call it with the sound as it was before an edit.
    pub fn remember(&mut self, before: Preset) {
        let Steps { back, forward } = &mut self.steps;
        forward.clear();
        back.push(before);
        back.drain(..back.len().saturating_sub(MOST_STEPS));
    }

    pub fn can_undo(&self) -> bool {
        !self.steps.back.is_empty()
    }

    pub fn can_redo(&self) -> bool {
        !self.steps.forward.is_empty()
    }

    /// Each of these takes the sound as it is, and gives the one to change to.
    pub fn undo(&mut self, now: Preset) -> Option<Preset> {
        step(&mut self.steps.back, &mut self.steps.forward, now)
    }

    pub fn redo(&mut self, now: Preset) -> Option<Preset> {
        step(&mut self.steps.forward, &mut self.steps.back, now)
    }

    /// B starts as a copy of A.
    pub fn change_sides(&mut self, now: Preset) -> Option<Preset> {
        let (other, steps) = self.other.take().unwrap_or_else(|| (now.clone(), Steps::default()));
        self.other = Some((now, std::mem::replace(&mut self.steps, steps)));
        self.is_on_b = !self.is_on_b;
        Some(other)
    }

    /// It can be undone on the other side.
    pub fn copy_to_other(&mut self, now: Preset) -> Option<Preset> {
        let replaced = self.change_sides(now.clone())?;
        self.remember(replaced);
        self.change_sides(now);
        None
    }
}

/// Edits that changed nothing are passed over.
fn step(from: &mut Vec<Preset>, to: &mut Vec<Preset>, now: Preset) -> Option<Preset> {
    let next = std::iter::from_fn(|| from.pop()).find(|preset| *preset != now)?;
    to.push(now);
    Some(next)
}
