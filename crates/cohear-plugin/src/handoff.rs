//! Passes heavy things to the audio thread, and takes the old ones back to be freed.

use crossbeam::queue::ArrayQueue;

pub struct Handoff<T> {
    offered: ArrayQueue<Box<T>>,
    /// Each offer empties this, and at most two swaps can follow it: one under way, and its own.
    spent: ArrayQueue<Box<T>>,
}

impl<T> Handoff<T> {
    pub fn new() -> Self {
        Self { offered: ArrayQueue::new(1), spent: ArrayQueue::new(4) }
    }

    /// Replaces an offer that has not been taken up.
    pub fn offer(&self, item: Box<T>) {
        self.free_spent();
        self.offered.force_push(item);
    }

    pub fn has_offer(&self) -> bool {
        !self.offered.is_empty()
    }

    pub fn withdraw(&self) {
        self.offered.pop();
        self.free_spent();
    }

    pub fn free_spent(&self) {
        while self.spent.pop().is_some() {}
    }

    /// For the audio thread. If there is an offer, trades it for what `swap` gives back.
    pub fn take_up(&self, swap: impl FnOnce(Box<T>) -> Box<T>) -> bool {
        let Some(item) = self.offered.pop() else { return false };
        // It cannot be full, but a leak would be better than a free here.
        std::mem::forget(self.spent.push(swap(item)));
        true
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;

    #[test]
    fn the_last_offer_wins_and_the_taker_frees_nothing() {
        let (handoff, alive) = (Handoff::new(), Arc::new(()));
        let mut held = Box::new((0, alive.clone()));
        for round in 1..20 {
            handoff.offer(Box::new((-round, alive.clone())));
            handoff.offer(Box::new((round, alive.clone())));
            assert_eq!(Arc::strong_count(&alive), 3);
            assert!(handoff.take_up(|new| std::mem::replace(&mut held, new)));
            assert!(!handoff.take_up(|new| new));
            assert_eq!((held.0, Arc::strong_count(&alive)), (round, 3));
        }
    }
}
