//! Regular expressions over the contents of queues, matched by their definition.

use std::collections::BTreeSet;

use crate::generate::Dice;
use crate::model::World;

/// A letter is a label, or `None` between two queues.
#[derive(Clone, Debug)]
pub enum Expression {
    /// The empty word.
    Nothing,
    /// One letter.
    Letter(Option<usize>),
    /// A word of the first, and then one of the second.
    Then(Box<Self>, Box<Self>),
    /// A word of either.
    Or(Box<Self>, Box<Self>),
    /// One or more words of it.
    Plus(Box<Self>),
    /// Any number of words of it.
    Star(Box<Self>),
}

impl Expression {
    /// The expression that these bytes stand for, with a part for each of so many queues. Labels are taken from these.
    pub fn random(bytes: &[u8], queues: usize, labels: &[usize]) -> Self {
        let dice = &mut Dice(bytes.iter());
        let whole = |dice: &mut Dice| {
            let parts = (0..queues).map(|_| Self::part(dice, labels, 3));
            parts.reduce(|first, second| first.then(Self::Letter(None)).then(second)).unwrap_or(Self::Nothing)
        };
        let first = whole(dice);
        if dice.one_in(4) { Self::Or(first.into(), whole(dice).into()) } else { first }
    }

    fn part(dice: &mut Dice, labels: &[usize], depth: usize) -> Self {
        let letter = |at: usize| Self::Letter(Some(labels[at]));
        let anything = || {
            Self::Star(
                (1..labels.len()).map(letter).fold(letter(0), |all, one| Self::Or(all.into(), one.into())).into(),
            )
        };
        let inner = |dice: &mut Dice| Self::part(dice, labels, depth - 1);
        match dice.below(if depth == 0 { 4 } else { 12 }) {
            0 => anything(),
            1..=3 => letter(dice.below(labels.len())),
            4 => Self::Nothing,
            5 => Self::Or(inner(dice).into(), inner(dice).into()),
            6 => Self::Plus(inner(dice).into()),
            7 => Self::Star(inner(dice).into()),
            8 => anything().then(inner(dice)).then(anything()),
            _ => inner(dice).then(inner(dice)),
        }
    }

    fn then(self, other: Self) -> Self {
        Self::Then(self.into(), other.into())
    }

    /// Whether it matches what the queues with these keys hold.
    pub fn matches(&self, world: &World, keys: &[(usize, usize)]) -> bool {
        let labels = |&key| world.queue(key).iter().map(|&(_, label)| Some(label)).collect::<Vec<_>>();
        let word = keys.iter().map(labels).collect::<Vec<_>>().join(&None);
        self.ends(&word, BTreeSet::from([0])).contains(&word.len())
    }

    /// Where a match may end, if it starts at one of these places.
    fn ends(&self, word: &[Option<usize>], starts: BTreeSet<usize>) -> BTreeSet<usize> {
        match self {
            Self::Nothing => starts,
            Self::Letter(letter) => {
                starts.into_iter().filter(|&at| word.get(at) == Some(letter)).map(|at| at + 1).collect()
            }
            Self::Then(first, second) => second.ends(word, first.ends(word, starts)),
            Self::Or(first, second) => &first.ends(word, starts.clone()) | &second.ends(word, starts),
            Self::Plus(inner) => Self::Star(inner.clone()).ends(word, inner.ends(word, starts)),
            Self::Star(inner) => {
                let further = &starts | &inner.ends(word, starts.clone());
                if further == starts { starts } else { self.ends(word, further) }
            }
        }
    }

    /// In SCM's syntax, with only the brackets that it needs.
    pub fn to_scm(&self) -> String {
        self.written(0)
    }

    fn written(&self, around: usize) -> String {
        let (binding, text) = match self {
            Self::Nothing => (2, "_".to_owned()),
            Self::Letter(letter) => (2, letter.map_or("#".to_owned(), |label| format!("m{label}"))),
            Self::Plus(inner) => (2, inner.written(2) + "^+"),
            Self::Star(inner) => (2, inner.written(2) + "^*"),
            Self::Then(first, second) => (1, format!("{}.{}", first.written(1), second.written(1))),
            Self::Or(first, second) => (0, format!("{} | {}", first.written(0), second.written(0))),
        };
        if binding < around { format!("({text})") } else { text }
    }
}
