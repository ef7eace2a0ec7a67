//! The control states that a claim of liveness speaks of.

use ksync_automata::msc::{Name, Printable, ProcessId};
use ksync_automata::{StateId, System};

use super::invariant::Invariant;
use super::wording::listed;
use crate::model::compiled::{Group, LocalState};
use crate::model::goal::ControlTest;
use crate::support::target::Target;

/// Of more states of one process than this, the rest are only counted.
const MOST_NAMED: usize = 3;

/// Some control states: those of a [`Target`], or those that meet the condition of an [`Invariant`].
///
/// [`Checker::eventually`](crate::Checker::eventually) and its kin take either, so this type is seldom named.
#[derive(Clone, Debug)]
pub struct Condition(Form);

#[derive(Clone, Debug)]
enum Form {
    Target(Target),
    /// The final states of one process.
    Final(Target),
    Test(Invariant),
}

impl From<Target> for Condition {
    fn from(target: Target) -> Self {
        Self(Form::Target(target))
    }
}

impl From<Invariant> for Condition {
    fn from(invariant: Invariant) -> Self {
        Self(Form::Test(invariant))
    }
}

impl Condition {
    /// `None` if the process has no final state.
    pub(super) fn finished(system: &System, id: ProcessId) -> Option<Self> {
        let process = system.process(id);
        let mut finals =
            process.states().filter(|&state| process.is_final(state) && !process.is_unexplored(state)).peekable();
        finals.peek().is_some().then(|| Self(Form::Final(Target::new().and(id, finals))))
    }

    pub(super) fn processes(&self) -> Vec<ProcessId> {
        match &self.0 {
            Form::Target(target) | Form::Final(target) => target.processes(),
            Form::Test(invariant) => invariant.processes().to_vec(),
        }
    }

    pub(super) fn holds_in(&self, control: &[StateId]) -> bool {
        match &self.0 {
            Form::Target(target) | Form::Final(target) => target.contains(control),
            Form::Test(invariant) => invariant.holds_in(control),
        }
    }

    /// False where that cannot be told.
    pub(super) fn is_same_as(&self, other: &Self) -> bool {
        match (&self.0, &other.0) {
            (Form::Target(own) | Form::Final(own), Form::Target(other) | Form::Final(other)) => own == other,
            (Form::Test(own), Form::Test(other)) => own.name() == other.name(),
            _ => false,
        }
    }

    /// `None` if its processes are in another group.
    pub(super) fn test(&self, group: &Group) -> Option<ControlTest<'_>> {
        let target = match &self.0 {
            Form::Target(target) | Form::Final(target) => target,
            Form::Test(invariant) => return invariant.test(group, true),
        };
        let watched: Vec<_> =
            target.processes().into_iter().map(|id| group.origin.process(id)).collect::<Option<_>>()?;
        let is_allowed = |local| target.allows(group.origin.id(group.owner(local)), group.origin.state(local));
        let classes: Vec<u32> = group.local_states().map(|local| is_allowed(local).into()).collect();
        let (marks, named) = (classes.clone(), watched.clone());
        let passes =
            move |control: &[LocalState]| named.iter().all(|process| marks[control[process.index()].index()] == 1);
        Some(ControlTest { passes: Box::new(passes), classes, watched })
    }

    /// As what the system "gets to": `client in state done`, `a final state of client` or `"all agree"`.
    pub(super) fn describe(&self, system: &System) -> String {
        let of_process = |(name, states): (Name, Vec<Name>)| {
            let mut names: Vec<String> =
                states.iter().take(MOST_NAMED).map(|state| Printable(state).to_string()).collect();
            names.extend((states.len() > MOST_NAMED).then(|| format!("{} more", states.len() - MOST_NAMED)));
            if names.is_empty() {
                format!("{} in no state", Printable(&name))
            } else {
                format!("{} in state {}", Printable(&name), listed(names, "or"))
            }
        };
        match &self.0 {
            Form::Test(invariant) => format!("\"{}\"", Printable(invariant.name())),
            Form::Final(target) => {
                format!("a final state of {}", Printable(system.process(target.processes()[0]).name()))
            }
            Form::Target(target) => listed(target.by_name(system).into_iter().map(of_process).collect(), "with"),
        }
    }
}
