//! Changes of several variables at once.
//!
//! An effect is a list of changes, from the highest level down. Lists with the same end share it, so that the work on the
//! lower levels is cached for all of them. An effect may also have an alternative. A leader that takes a vote from any of
//! twenty voters then walks down its diagram once, and not twenty times.

use std::ops::Range;

use ksync_automata::msc::id_type;

use super::forest::{Level, Value};
use super::variables::{Change, ChangeId, Outcomes, Variables};
use crate::support::collections::HashMap;

id_type! {
    pub(super) EffectId
}

impl EffectId {
    /// The end of every list.
    pub(super) const NOTHING: Self = Self::new(0);
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Effect {
    pub(super) level: Level,
    pub(super) change: ChangeId,
    pub(super) rest: EffectId,
    /// What may happen in place of this change and its rest, if anything. It starts no higher.
    pub(super) alternative: EffectId,
}

pub(super) struct Effects {
    effects: Vec<Effect>,
    effect_ids: HashMap<Effect, EffectId>,
    changes: Vec<Change>,
    change_ids: HashMap<(Level, Change), ChangeId>,
    /// The positions of the choices that have been worked out.
    positions: HashMap<(ChangeId, Value), Range<usize>>,
    choices: Vec<Outcomes>,
}

impl Effects {
    pub(super) fn new() -> Self {
        Self {
            effects: vec![Effect {
                level: Level::ROOT,
                change: ChangeId::new(0),
                rest: EffectId::NOTHING,
                alternative: EffectId::NOTHING,
            }],
            effect_ids: HashMap::default(),
            changes: Vec::new(),
            change_ids: HashMap::default(),
            positions: HashMap::default(),
            choices: Vec::new(),
        }
    }

    pub(super) fn bytes(&self) -> usize {
        2 * size_of::<((ChangeId, Value), Range<usize>)>() * self.positions.len() + size_of_val(&*self.choices)
    }

    /// No two of the changes may be on one level.
    pub(super) fn of(&mut self, mut changes: Vec<(Level, Change)>) -> EffectId {
        changes.sort_by_key(|&(level, _)| level);
        changes.into_iter().rev().fold(EffectId::NOTHING, |rest, (level, change)| {
            let change = *self.change_ids.entry((level, change)).or_insert_with_key(|(_, change)| {
                self.changes.push(change.clone());
                ChangeId::new(self.changes.len() - 1)
            });
            self.number(Effect { level, change, rest, alternative: EffectId::NOTHING })
        })
    }

    /// The choice among some effects, none of which has an alternative or is nothing.
    pub(super) fn any_of(&mut self, members: Vec<EffectId>) -> EffectId {
        let mut members: Vec<Effect> = members.into_iter().map(|member| self.get(member)).collect();
        let start = |member: &Effect| (member.level, member.change, member.rest == EffectId::NOTHING);
        members.sort_unstable_by_key(start);
        members.chunk_by(|first, second| start(first) == start(second)).rev().fold(
            EffectId::NOTHING,
            |alternative, alike| {
                let is_plain = alike.len() == 1 || alike[0].rest == EffectId::NOTHING;
                let rest = if is_plain {
                    alike[0].rest
                } else {
                    self.any_of(alike.iter().map(|member| member.rest).collect())
                };
                self.number(Effect { rest, alternative, ..alike[0] })
            },
        )
    }

    fn number(&mut self, effect: Effect) -> EffectId {
        *self.effect_ids.entry(effect).or_insert_with(|| {
            self.effects.push(effect);
            EffectId::new(self.effects.len() - 1)
        })
    }

    /// The effect, if it is one that starts at this level.
    #[inline]
    pub(super) fn at(&self, level: Level, effect: EffectId) -> Option<Effect> {
        Some(self.get(effect)).filter(|found| effect != EffectId::NOTHING && found.level == level)
    }

    #[inline]
    pub(super) fn get(&self, effect: EffectId) -> Effect {
        self.effects[effect.index()]
    }

    /// The effect, and each of its rests.
    pub(super) fn parts(&self, effect: EffectId) -> impl Iterator<Item = Effect> {
        let part = |id| (id != EffectId::NOTHING).then(|| self.get(id));
        std::iter::successors(part(effect), move |earlier| part(earlier.rest))
    }

    pub(super) fn change(&self, change: ChangeId) -> &Change {
        &self.changes[change.index()]
    }

    /// The positions of the [choices](Variables::choices) that the first change of an effect leaves.
    #[inline]
    pub(super) fn choices(&mut self, effect: Effect, value: Value, variables: &mut Variables<'_>) -> Range<usize> {
        let positions = self.positions.entry((effect.change, value)).or_insert_with(|| {
            let first = self.choices.len();
            self.choices.extend(variables.choices(effect.level, &self.changes[effect.change.index()], value));
            first..self.choices.len()
        });
        positions.clone()
    }

    #[inline]
    pub(super) fn outcomes(&self, choice: usize) -> &[Value] {
        &self.choices[choice]
    }
}
