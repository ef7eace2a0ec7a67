//! A random execution, which takes a few steps between those of the search. It finds what is too deep for that.

use ksync::handlers::embedding::Dice;

use super::configuration::Configuration;
use super::steps::Step;

/// A walk may be this long, and so much longer for each level that the search has reached.
const LEAST_LENGTH: usize = 50;
const LENGTH_PER_LEVEL: usize = 4;

/// Where there are other steps, one in this many may drop a message.
const STEPS_PER_DROP: usize = 6;

pub(super) struct Walk {
    first: Configuration,
    pub(super) current: Configuration,
    pub(super) taken: Vec<Step>,
    dice: Dice,
}

impl Walk {
    pub(super) fn new(first: &Configuration) -> Self {
        Self { first: first.clone(), current: first.clone(), taken: Vec::new(), dice: Dice::default() }
    }

    /// One of the steps that are possible, unless the walk is long enough for a search of this depth.
    pub(super) fn choose(&mut self, steps: &mut Vec<Step>, depth: usize) -> Option<Step> {
        let is_drop = |step: &Step| matches!(step, Step::Drop(_));
        if self.dice.below(STEPS_PER_DROP) > 0 && !steps.iter().all(is_drop) {
            steps.retain(|step| !is_drop(step));
        }
        let goes_on = !steps.is_empty() && self.taken.len() < LEAST_LENGTH + LENGTH_PER_LEVEL * depth;
        goes_on.then(|| steps[self.dice.below(steps.len())])
    }

    pub(super) fn restart(&mut self) {
        self.current.copy(&self.first);
        self.taken.clear();
    }
}
