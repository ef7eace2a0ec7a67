//! Holding every answer about a model against the brute-force oracle. The fuzzer uses this too.

use std::collections::BTreeSet;

use ksync_decide::automata::msc::{ProcessId, Semantics};
use ksync_decide::automata::{Effect, Queue, StateId, Step, System};
use ksync_decide::{
    Checker, Invariant, Property, Reach, Reason, Reduction, Report, Target, Verdict, Violation, Witness,
};
use ksync_oracle::chart::{self, Lines};
use ksync_oracle::continuations::{self, Duty};
use ksync_oracle::explore::{self, Charts, Configurations};
use ksync_oracle::model::{self, Act, Faults, Model, World};

pub fn system(model: &Model) -> System {
    if !model.is_plain() {
        return model.to_json().parse().unwrap();
    }
    let system: System = model.to_fsa().parse().unwrap();
    system.with_semantics(if model.mailbox { Semantics::Mailbox } else { Semantics::P2p })
}

/// All reductions on, all off, each alone, and each search with all of its own.
pub fn checkers(max_states: usize) -> Vec<(String, Checker)> {
    let only = |on: &[Reduction]| {
        let off = Reduction::ALL.iter().filter(|reduction| !on.contains(reduction));
        (
            format!("with {on:?}"),
            off.fold(Checker::new().max_states(max_states), |checker, &reduction| checker.without(reduction)),
        )
    };
    // The reductions of real queues seldom get a turn without the fast path.
    let alone = |&reduction: &Reduction| match reduction {
        Reduction::StubbornSets | Reduction::DeadQueues | Reduction::Drains | Reduction::Summaries => {
            only(&[reduction, Reduction::FastPath])
        }
        Reduction::Gathers | Reduction::Confluence => only(&[reduction, Reduction::FastPath, Reduction::StubbornSets]),
        Reduction::SummaryStubbornSets | Reduction::Localisation | Reduction::SplitMailboxes => {
            only(&[reduction, Reduction::FastPath, Reduction::Summaries])
        }
        Reduction::AtomicSteps
        | Reduction::SingleChart
        | Reduction::PairBound
        | Reduction::UnlabelledBound
        | Reduction::Relaxation
        | Reduction::MessageSets
        | Reduction::Coverability
        | Reduction::FewProcesses => only(&[reduction, Reduction::FastPath]),
        Reduction::Slicing
        | Reduction::IgnoredMessages
        | Reduction::AtomicStubbornSets
        | Reduction::Symmetry
        | Reduction::Races => only(&[reduction, Reduction::FastPath, Reduction::AtomicSteps]),
        Reduction::SpareCapacity => only(&[reduction, Reduction::FastPath, Reduction::Relaxation, Reduction::Diagrams]),
        _ => only(&[reduction]),
    };
    let no_fast_path: Vec<_> =
        Reduction::ALL.iter().copied().filter(|&reduction| reduction != Reduction::FastPath).collect();
    [only(Reduction::ALL), only(&no_fast_path), only(&[])].into_iter().chain(Reduction::ALL.iter().map(alone)).collect()
}

pub fn number(name: &str) -> usize {
    name[1..].parse().unwrap()
}

fn numbers(system: &System, control: &[StateId]) -> Vec<usize> {
    system.processes().zip(control).map(|(process, &state)| number(system.process(process).state_name(state))).collect()
}

/// The oracle's key for a queue.
pub fn key(queue: Queue) -> (usize, usize) {
    match queue {
        Queue::Mailbox(receiver) => model::queue(true, 0, receiver.index()),
        Queue::Pair { receiver, sender } => model::queue(false, sender.index(), receiver.index()),
        Queue::Channel(channel) => (model::CHANNEL, channel.index()),
        _ => unreachable!(),
    }
}

fn act(system: &System, step: Step) -> Act {
    let effect = step.transition.effect;
    let label = effect.parts().map(|(_, _, &label)| label);
    let text = label.map_or(0, |label| number(system.label_text(label)));
    match (effect, label.and_then(|label| system.channel_of(label))) {
        (Effect::Send(peer, _), None) => Act::Send(peer.index(), text),
        (Effect::Receive(peer, _), None) => Act::Receive(peer.index(), text),
        (Effect::Send(..), Some(channel)) => Act::SendOn(channel.index(), text),
        (Effect::Receive(..), Some(channel)) => Act::ReceiveOn(channel.index(), text),
        (Effect::Internal, _) => Act::Tau,
    }
}

/// Takes the steps on the oracle's queues, if they are enabled there. The two halves of a rendezvous are one step.
pub fn take(model: &Model, system: &System, mut world: World, steps: &[Step]) -> Option<World> {
    let mut steps = steps.iter().copied();
    while let Some(step) = steps.next() {
        let action = system.message_of(step).map(|(kind, message)| (kind, key(system.queue_of(message)), message));
        let is_joint = action.is_some_and(|(_, key, _)| model.medium(key).capacity == Some(0));
        let halves = if is_joint { vec![step, steps.next()?] } else { vec![step] };
        let mut control = world.control.clone();
        for Step { process, transition } in &halves {
            control[process.index()] = number(system.process(*process).state_name(transition.to));
        }

        let label = step.transition.effect.parts().map(|(_, _, &label)| label);
        let keeps_queues = is_joint || label.is_none_or(|label| system.is_lost(label) || system.is_copy(label));
        let count = |world: &World| {
            let (_, key, message) = action?;
            let wanted = (message.sender.index(), number(system.label_text(message.label)));
            Some(world.queue(key).iter().filter(|&&other| other == wanted).count())
        };
        let is_meant = |next: &World| {
            next.control == control
                && if keeps_queues { next.queues == world.queues } else { count(next) != count(&world) }
        };
        let options = model.steps(&world);
        let is_taken = |next: &World| {
            halves.iter().all(|&half| {
                options
                    .iter()
                    .any(|(who, what, to)| (*who, *what, to) == (half.process.index(), act(system, half), next))
            })
        };
        world = if system.is_crash(step) {
            model.crashes(&world).into_iter().find(|(who, next)| *who == step.process.index() && is_meant(next))?.1
        } else {
            options.iter().map(|option| &option.2).find(|next| is_meant(next) && is_taken(next))?.clone()
        };
    }
    Some(world)
}

/// Replays a witness on the oracle's queues.
pub fn replay(model: &Model, witness: &Witness) -> (World, Lines) {
    let (system, steps) = (witness.execution().system(), witness.execution().steps());
    let mut lines = vec![Vec::new(); model.machines.len()];
    for &step in steps.iter().filter(|step| step.transition.effect != Effect::Internal) {
        lines[step.process.index()].push(act(system, step));
    }
    (take(model, system, model.start(), steps).expect("the witness is an execution"), lines)
}

fn shows(faults: Faults, property: Property) -> bool {
    match property {
        Property::Deadlock => faults.deadlock,
        Property::Orphan => faults.orphan,
        _ => faults.unspecified,
    }
}

/// What the oracle knows about a model, and what the checkers have said so far.
pub struct Judge<'a> {
    model: &'a Model,
    system: System,
    pub charts: Charts,
    pub configurations: Configurations,
    /// Where the oracle gives up, the checkers still have to agree with each other.
    least_k: Option<Option<usize>>,
    safety: [Option<bool>; 3],
    pub possibilities: continuations::Possibilities,
    limit: usize,
    control_states: Option<BTreeSet<Vec<usize>>>,
    pub definite: usize,
    pub unknown: usize,
}

impl<'a> Judge<'a> {
    /// `limit` is how many executions, and how many configurations, the oracle may visit.
    pub fn new(model: &'a Model, limit: usize) -> Self {
        let (system, configurations) = (system(model), explore::configurations(model, limit));
        let charts =
            if model.is_plain() { explore::charts(model, limit) } else { Charts { complete: false, least_k: Some(1) } };
        let safe = |at: usize| {
            if shows(configurations.faults, Property::SAFETY[at]) {
                Some(false)
            } else {
                configurations.complete.then_some(true)
            }
        };
        Self {
            model,
            system,
            least_k: charts.complete.then_some(charts.least_k),
            safety: [0, 1, 2].map(safe),
            possibilities: continuations::possibilities(model, limit),
            limit,
            control_states: configurations.complete.then(|| configurations.control_states.clone()),
            charts,
            configurations,
            definite: 0,
            unknown: 0,
        }
    }

    /// Has every checker do a check. `salt` picks its properties, and some checkers for further questions.
    pub fn try_all(&mut self, checkers: &[(String, Checker)], salt: usize) {
        for (at, (context, checker)) in checkers.iter().enumerate() {
            // Some reductions are used only where k is not sought.
            let properties =
                if salt % 3 == 2 || !self.system.is_sync_defined() { Property::SAFETY } else { Property::ALL };
            let with_victims = [Property::Progress, Property::Delivery];
            let asked =
                [&Property::VERIFY[..5], &with_victims, &with_victims[..1], &with_victims[1..]][(salt / 3 + at) % 4];
            self.judge_report(&checker.clone().only(asked).verify(&self.system), context);
            self.judge_report(&checker.clone().only(properties).check(&self.system), context);
            if at == salt % checkers.len() || at == salt % 2 {
                let salt = salt / checkers.len() + at;
                let one = checker.clone().only([Property::ALL[salt % 4]]).k(1 + salt / 4 % 4);
                self.judge_report(&one.check(&self.system), context);
                self.judge_reach(checker, salt, context);
                self.judge_bad_states(checker, salt, context);
            }
        }
    }

    fn judge_report(&mut self, report: &Report, context: &str) {
        if let Some(k) = report.least_k() {
            assert!(self.charts.least_k.is_some_and(|seen| seen <= k), "least k {k} is too small {context}");
            assert_eq!(*self.least_k.get_or_insert(Some(k)), Some(k), "least k {context}");
        }
        assert!(self.least_k.flatten().is_none_or(|k| report.k_at_least() <= k), "lower bound {context}");
        for (property, verdict) in report.verdicts() {
            match (property, verdict) {
                (_, Verdict::Unknown(unknown)) => {
                    let is_undefined = property == Property::Sync && !self.system.is_sync_defined();
                    let reason = if is_undefined { Reason::NotDefined } else { Reason::StateLimit };
                    assert_eq!(unknown.reason, reason, "{property} {context}");
                    self.unknown += 1;
                    continue;
                }
                (Property::Sync, Verdict::Holds(_)) => {
                    assert!(report.least_k().unwrap() <= report.given_k().unwrap_or(usize::MAX), "{context}")
                }
                (Property::Sync, Verdict::Violated(witness)) => self.judge_excess(witness, report.given_k(), context),
                (Property::Progress | Property::Delivery, _) => self.judge_possibility(property, verdict, context),
                _ => {
                    let known = &mut self.safety[Property::SAFETY.iter().position(|&other| other == property).unwrap()];
                    assert_eq!(*known.get_or_insert(verdict.holds()), verdict.holds(), "{property} {context}");
                    let end = verdict.witness().map(|witness| replay(self.model, witness).0);
                    assert!(
                        end.is_none_or(|end| shows(self.model.faults(&end), property)),
                        "witness of {property} {context}"
                    );
                }
            }
            self.definite += 1;
        }
    }

    fn judge_possibility(&mut self, property: Property, verdict: &Verdict, context: &str) {
        let known = if property == Property::Progress {
            &mut self.possibilities.progress
        } else {
            &mut self.possibilities.delivery
        };
        assert_eq!(*known.get_or_insert(verdict.holds()), verdict.holds(), "{property} {context}");

        let Some(witness) = verdict.witness() else { return };
        let end = replay(self.model, witness).0;
        let duty = match (property, witness.violation()) {
            (Property::Progress, Violation::Starved(process)) => Duty::Step(process.index()),
            (Property::Delivery, &Violation::Undeliverable(message)) => {
                let send = witness.execution().steps()[witness.position(witness.chart().message(message).send)];
                let (_, sent) = send.transition.effect.envelope(send.process).unwrap();
                Duty::Take(
                    key(self.system.queue_of(sent)),
                    (sent.sender.index(), number(self.system.label_text(sent.label))),
                )
            }
            other => panic!("{other:?} {context}"),
        };
        assert!(continuations::duties(self.model, &end).contains(&duty), "{duty:?} is not owed {context}");
        assert!(!continuations::is_seen_met(self.model, &end, duty, self.limit.min(200)), "{duty:?} is met {context}");
    }

    /// Two forbidden targets and an invariant, in one search.
    fn judge_bad_states(&mut self, checker: &Checker, salt: usize, context: &str) {
        let system = &self.system;
        let pick = |salt: usize| {
            let process = ProcessId::new(salt % system.processes().len());
            (process, StateId::new(salt / 5 % system.process(process).states().len()))
        };
        let targets = [[pick(salt), pick(salt / 2 + 7)], [pick(salt / 3 + 11), pick(salt / 7 + 18)]];
        let watched = [pick(salt / 2).0, pick(salt / 11 + 1).0];
        let breaks = move |first: StateId, second: StateId| (3 * first.index() + second.index()) % 7 == 1 + salt % 6;

        let is_bad = |control: &Vec<usize>| {
            let state = |id: ProcessId| system.process(id).find_state(&format!("s{}", control[id.index()])).unwrap();
            breaks(state(watched[0]), state(watched[1]))
                || targets.iter().any(|pairs| pairs.iter().all(|&(id, wanted)| state(id) == wanted))
        };
        let checker = targets.iter().fold(checker.clone(), |checker, pairs| {
            checker.never(pairs.iter().fold(Target::new(), |target, &(id, state)| target.and(id, [state])))
        });
        let checker = checker.invariant(Invariant::new("i", watched, move |states| !breaks(states[0], states[1])));
        let checker = if salt.is_multiple_of(3) { checker } else { checker.only([Property::BadStates]) };
        match checker.verify(system).verdict(Property::BadStates).unwrap() {
            Verdict::Violated(witness) => assert!(is_bad(&replay(self.model, witness).0.control), "bad {context}"),
            Verdict::Holds(_) => assert!(
                !self.control_states.as_ref().unwrap_or(&self.configurations.control_states).iter().any(is_bad),
                "bad states {context}"
            ),
            Verdict::Unknown(unknown) => assert_eq!(unknown.reason, Reason::StateLimit, "bad states {context}"),
        }
    }

    fn judge_excess(&mut self, witness: &Witness, given_k: Option<usize>, context: &str) {
        let (_, lines) = replay(self.model, witness);
        let is_small = self.model.is_plain() && lines.iter().map(Vec::len).sum::<usize>() <= 24;
        let needs = is_small.then(|| chart::least_k(&lines).unwrap_or(usize::MAX));
        match witness.violation() {
            Violation::TooLarge { messages, k, .. } => {
                assert!(
                    given_k == Some(*k) && messages.len() > *k && needs.is_none_or(|needs| needs > *k),
                    "{context}"
                );
                assert!(self.least_k.flatten().is_none_or(|least| least > *k), "{context}");
                return;
            }
            Violation::Growing { messages, .. } => assert!(
                needs.is_none_or(|needs| needs >= messages.len()) && messages.len() > given_k.unwrap_or(0),
                "{context}"
            ),
            _ => assert!(needs.is_none_or(|needs| needs == usize::MAX), "{context}"),
        }
        assert_eq!(*self.least_k.get_or_insert(None), None, "no k {context}");
    }

    fn judge_reach(&mut self, checker: &Checker, salt: usize, context: &str) {
        let (system, list) = (&self.system, checker.control_states(&self.system));
        let listed: BTreeSet<_> = list.iter().map(|control| numbers(system, &control)).collect();
        assert_eq!(Some(listed.len()), list.count(), "{context}");
        if list.completeness().is_ok() {
            assert!(listed.is_superset(&self.configurations.control_states), "control states {context}");
            assert_eq!(*self.control_states.get_or_insert_with(|| listed.clone()), listed, "control states {context}");
        }
        assert!(self.control_states.as_ref().is_none_or(|all| all.is_superset(&listed)), "control states {context}");

        let wanted = [salt, salt / 3 + 1].map(|salt| {
            let process = ProcessId::new(salt % system.processes().len());
            (process, StateId::new(salt / 5 % system.process(process).states().len()))
        });
        let target = wanted.iter().fold(Target::new(), |target, &(process, state)| target.and(process, [state]));
        let fits = |control: &Vec<usize>| {
            wanted.iter().all(|&(id, state)| control[id.index()] == number(system.process(id).state_name(state)))
        };
        let report = if salt.is_multiple_of(2) {
            checker.reach(system, &target)
        } else {
            checker.reach_where(system, |control| target.contains(control))
        };
        match report.outcome {
            Reach::Reached(witness) => assert!(fits(&replay(self.model, &witness).0.control), "{target:?} {context}"),
            Reach::Unreachable(_) => assert!(
                !self.control_states.as_ref().unwrap_or(&self.configurations.control_states).iter().any(fits),
                "{target:?} {context}"
            ),
            Reach::Unknown(unknown) => assert_eq!(unknown.reason, Reason::StateLimit, "{target:?} {context}"),
        }
    }
}
