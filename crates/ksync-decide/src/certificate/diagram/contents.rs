//! A diagram as it is stored.

use ksync_automata::msc::Name;

use crate::certificate::contents::Summary;

#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(deny_unknown_fields))]
pub(crate) struct Diagram {
    pub(crate) progress: bool,
    pub(crate) delivery: bool,
    /// Whether every queue has a variable for each of its senders.
    pub(crate) by_sender: bool,
    /// From the root down.
    pub(crate) variables: Vec<Variable>,
    /// The branches of each: a value, and a node. Nodes count from 1, and 0 is the end of a path. The last is the root.
    pub(crate) nodes: Vec<Vec<(usize, usize)>>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields, rename_all = "lowercase")
)]
pub(crate) enum Variable {
    Process {
        name: Name,
        states: Vec<Name>,
    },
    /// The messages that are kept together with the symbol `like`.
    Messages {
        like: usize,
        prefix: usize,
        tagged: bool,
        margins: Option<Margins>,
        values: Vec<Value>,
    },
    /// The length of the queue that the symbol `like` goes into.
    Length {
        like: usize,
        margins: Margins,
        values: Vec<Value>,
    },
    Crashes {
        values: Vec<Value>,
    },
}

/// The lengths above `few` and below `many` are not told apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(deny_unknown_fields))]
pub(crate) struct Margins {
    pub(crate) few: usize,
    pub(crate) many: usize,
}

#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(deny_unknown_fields))]
pub(crate) struct Value {
    /// `None` if there is no message, or the variable keeps none.
    pub(crate) summary: Option<Summary>,
    /// `None` between the margins. It is 0 if the variable keeps no length.
    pub(crate) length: Option<usize>,
}
