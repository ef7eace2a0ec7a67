//! Making a group from some processes of a system, or from the parts of another group.

use ksync_automata::msc::{Kind, ProcessId};
use ksync_automata::{Envelope, Step, System, Transition};

use super::future_peers::FuturePeers;
use super::group::{Group, Pair};
use super::ids::{Action, Edge, LocalState, Message, PairId, Process};
use super::layout::{Layout, Queue};
use super::message_sets::{MessageSets, Storage};
use super::moves::Move;
use super::origin::Origin;
use crate::soundness::Features;
use crate::support::collections::{HashMap, HashSet, Lists, bits_for};

/// All that sets a message apart, but for the transitions that use it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct MessageKind {
    pub(crate) pair: PairId,
    /// Whether its sends put nothing into the queue, though they wait for room there.
    pub(crate) is_lost: bool,
    /// If its queue has several readers, those that have a transition for it.
    pub(crate) takers: Vec<Process>,
}

/// The bare contents of a group.
pub(crate) struct Parts {
    /// The process of each local state, in increasing order, and whether the state is final.
    pub(crate) locals: Vec<(Process, bool)>,
    /// The receiver and the sender of each pair.
    pub(crate) pairs: Vec<(Process, Process)>,
    /// In the order of their pairs.
    pub(crate) messages: Vec<MessageKind>,
    pub(crate) transitions: Vec<(LocalState, Action, LocalState)>,
    pub(crate) layout: Layout,
    pub(crate) origin: Origin,
    pub(crate) extensions: Extensions,
}

/// What processes may do beyond the paper's model.
#[derive(Default)]
pub(crate) struct Extensions {
    crashes: Vec<(LocalState, LocalState)>,
    max_crashes: Option<usize>,
    skipped: Vec<(LocalState, Message)>,
}

/// A transition or a crash that a process's own automaton leads to, with the local states at its ends.
type Reached<'a> = (LocalState, ProcessId, &'a Transition, LocalState);

impl Group {
    /// The group of some processes, in increasing order, that talk only among themselves.
    pub(crate) fn compile(system: &System, ids: Vec<ProcessId>) -> Self {
        Self::compile_with(system, ids, MessageSets::Off)
    }

    pub(crate) fn compile_with(system: &System, ids: Vec<ProcessId>, sets: MessageSets) -> Self {
        let mut origin = Origin::new(system);
        let mut locals = Vec::new();
        let mut reached = Vec::new();
        let is_explored = system.is_known_to_be_explored();
        for (process, &id) in ids.iter().enumerate() {
            number_local_states(system, id, is_explored, &mut origin, &mut reached);
            let added = &origin.states[locals.len()..];
            locals.extend(added.iter().map(|&state| (Process::new(process), system.process(id).is_final(state))));
        }

        let kind = |message: Envelope| system.queue_kind(system.queue_of(message));
        let is_left_out = |(_, sent): (_, Envelope)| system.is_lost(sent.label) && sets.leaves_out_loss(kind(sent));
        reached.retain(|&(_, id, transition, _)| !transition.effect.envelope(id).is_some_and(is_left_out));
        let crashes =
            reached.extract_if(.., |&mut (_, process, &transition, _)| system.is_crash(Step { process, transition }));
        let crashes: Vec<_> = crashes.map(|(from, _, _, to)| (from, to)).collect();

        let uses_its_queue = |&sent: &Envelope| {
            !system.is_lost(sent.label) || kind(sent).capacity.is_some() || sets == MessageSets::ForLiveness
        };
        let envelopes = reached.iter().filter_map(|&(_, id, transition, _)| Some(transition.effect.envelope(id)?.1));
        let mut envelopes: Vec<Envelope> = envelopes.filter(uses_its_queue).collect();
        envelopes.sort_unstable_by_key(|envelope| origin.sort_key(envelope));
        envelopes.dedup_by_key(|envelope| origin.sort_key(envelope));

        let shared_receives = shared_receives(system, &ids);
        let process = |id: ProcessId| Process::new(ids.partition_point(|&other| other < id));
        let (mut pairs, mut messages, mut queues) = (Vec::new(), Vec::new(), Vec::<Queue>::new());
        let share_a_pair = |first: &Envelope, second: &Envelope| {
            origin.sort_key(first).has_pair_of(origin.sort_key(second)) && !kind(*first).is_unordered
        };
        for run in envelopes.chunk_by(share_a_pair) {
            let (pair, key, name) = (PairId::new(pairs.len()), origin.sort_key(&run[0]), system.queue_of(run[0]));
            let (addressee, readers) = (process(key.addressee), system.readers(&name));
            pairs.push((addressee, process(key.sender)));
            messages.extend(run.iter().map(|&message| {
                let takes = |&receiver: &ProcessId| shared_receives.contains(&Envelope { receiver, ..message });
                let takers = readers.iter().copied().filter(takes).map(process).collect();
                MessageKind { pair, is_lost: system.is_lost(message.label), takers }
            }));
            let kind = kind(run[0]);
            match queues.last_mut() {
                Some(last) if last.name == name && !kind.is_unordered => last.pairs.push(pair),
                _ => queues.push(Queue {
                    name,
                    addressee,
                    readers: readers.iter().copied().map(process).collect(),
                    pairs: vec![pair],
                    capacity: kind.capacity,
                    is_lossy: kind.is_lossy,
                    is_duplicating: kind.is_duplicating,
                    is_read_selectively: system.is_read_selectively(name),
                    sole_message: kind.is_unordered.then_some(run[0]),
                    storage: sets.storage(kind),
                }),
            }
        }
        if sets == MessageSets::ForLiveness {
            origin.namesakes = namesakes(system, &envelopes);
        }
        origin.messages = envelopes.into_iter().zip((0..).map(Message::new)).collect();
        origin.ids = ids;
        let max_crashes = system.network().max_crashes.filter(|_| !crashes.is_empty());
        let extensions = Extensions { skipped: skipped(system, &origin, &locals), crashes, max_crashes };
        let layout = Layout::new(origin.ids.len(), queues, extensions.features(system));
        let transitions =
            reached.into_iter().map(|(from, id, transition, to)| (from, origin.action(id, transition), to)).collect();
        Self::assemble(Parts { locals, pairs, messages, transitions, layout, origin, extensions })
    }

    pub(crate) fn to_parts(&self) -> Parts {
        Parts {
            locals: self.local_states().map(|local| (self.owner(local), self.is_final(local))).collect(),
            pairs: self.pairs.iter().map(|pair| (pair.receiver, pair.sender)).collect(),
            messages: self.messages.clone(),
            transitions: self.all_transitions().collect(),
            layout: self.layout.clone(),
            origin: self.origin.clone(),
            extensions: Extensions {
                crashes: self.local_states().flat_map(|from| self.crashes(from).map(move |to| (from, to))).collect(),
                max_crashes: self.max_crashes,
                skipped: self
                    .local_states()
                    .flat_map(|local| self.skipped(local).iter().map(move |&message| (local, message)))
                    .collect(),
            },
        }
    }

    pub(crate) fn assemble(Parts { locals, pairs, messages, transitions, layout, origin, extensions }: Parts) -> Self {
        let pairs_by_message: Vec<PairId> = messages.iter().map(|message| message.pair).collect();
        let mut pairs = with_messages(&pairs, &pairs_by_message);
        let edges = |wanted: Kind| {
            let edges = transitions.iter().filter_map(|&(from, action, to)| {
                let (_, message) = action.filter(|&(kind, _)| kind == wanted)?;
                Some((from.index(), Edge { message, pair: pairs_by_message[message.index()], to }))
            });
            Lists::grouped(locals.len(), edges.collect())
        };
        let sends = edges(Kind::Send);
        let receives = edges(Kind::Receive);
        let internals = transitions.iter().filter(|(_, action, _)| action.is_none());
        let internals = Lists::grouped(locals.len(), internals.map(|&(from, _, to)| (from.index(), to)).collect());
        let Extensions { crashes, max_crashes, skipped } = extensions;
        let mut rivals_for_crashes: Vec<Process> =
            crashes.iter().filter(|_| max_crashes.is_some()).map(|(from, _)| locals[from.index()].0).collect();
        rivals_for_crashes.dedup();
        let crashes = Lists::grouped(locals.len(), crashes.into_iter().map(|(from, to)| (from.index(), to)).collect());
        let mut mishaps = Lists::default();
        for local in 0..locals.len() {
            let may_copy = |edge: &&Edge| {
                layout.carrier(edge.pair).is_duplicating && layout.carrier(edge.pair).storage != Storage::GrowingSet
            };
            let copies = receives[local].iter().filter(may_copy).copied().map(Move::Copy);
            mishaps.push(copies.chain(crashes[local].iter().copied().map(Move::Crash)));
        }
        let kept_sends = || sends.items().iter().filter(|edge| !messages[edge.message.index()].is_lost);
        for edge in kept_sends() {
            pairs[edge.pair.index()].send_count += 1;
        }

        let process_count = origin.ids.len();
        let first_locals: Vec<usize> =
            (0..=process_count).map(|process| locals.partition_point(|(owner, _)| owner.index() < process)).collect();
        let first_pairs =
            (0..=process_count).map(|process| pairs.partition_point(|pair| pair.receiver.index() < process)).collect();
        let outbound = pairs.iter().enumerate().map(|(id, pair)| (pair.sender.index(), PairId::new(id)));
        let sent = kept_sends().map(|edge| (edge.pair.index(), edge.message));
        let ends = |pair: PairId| (pairs[pair.index()].sender, pairs[pair.index()].receiver);

        Self {
            widths: first_locals.windows(2).map(|range| bits_for(range[1] - range[0])).collect(),
            first_locals,
            owners: locals.iter().map(|&(owner, _)| owner).collect(),
            finals: locals.iter().map(|&(_, is_final)| is_final).collect(),
            first_pairs,
            outbound: Lists::grouped(process_count, outbound.collect()),
            sent: Lists::grouped(pairs.len(), sent.collect()),
            future_peers: FuturePeers::new(
                locals.len(),
                process_count,
                &sends,
                &receives,
                [&internals, &crashes],
                ends,
            ),
            skipped: Lists::grouped(
                locals.len(),
                skipped.into_iter().map(|(local, message)| (local.index(), message)).collect(),
            ),
            mishaps,
            max_crashes,
            rivals_for_crashes,
            sends,
            receives,
            internals,
            pairs,
            pairs_by_message,
            messages,
            layout,
            origin,
        }
    }
}

impl Extensions {
    /// Those of the system, less what this group does not have. The layout corrects those of the queues.
    fn features(&self, system: &System) -> Features {
        let mut features = Features::of(system);
        features |= if system.layout().is_none() { Features::FREE_LAYOUT } else { Features::empty() };
        features.set(Features::DEFERRAL, !self.skipped.is_empty());
        features.set(Features::CRASHES, !self.crashes.is_empty());
        features.set(Features::CRASH_BUDGET, self.max_crashes.is_some());
        features
    }
}

/// For each message, the first that fairness counts as the same.
fn namesakes(system: &System, messages: &[Envelope]) -> Vec<Message> {
    let mut firsts = HashMap::default();
    let first = |(&message, id): (&Envelope, Message)| {
        let sender = system.channel_of(message.label).is_none().then_some(message.sender);
        *firsts.entry((system.queue_of(message), sender, system.label_text(message.label))).or_insert(id)
    };
    messages.iter().zip((0..).map(Message::new)).map(first).collect()
}

/// Deferring makes no difference on an unordered queue, or on one of capacity 0.
fn skipped(system: &System, origin: &Origin, locals: &[(Process, bool)]) -> Vec<(LocalState, Message)> {
    let mut skipped = Vec::new();
    for (&(process, _), local) in locals.iter().zip((0..).map(LocalState::new)) {
        let (id, state) = (origin.id(process), origin.state(local));
        if system.process(id).deferred(state).next().is_none() {
            continue;
        }
        let is_skipped = |&&(message, _): &&(Envelope, Message)| {
            let queue = system.queue_of(message);
            let is_read = system.readers(&queue).contains(&id) && !system.is_lost(message.label);
            is_read && system.is_read_selectively(queue) && system.skips(id, state, message)
        };
        skipped.extend(origin.messages.iter().filter(is_skipped).map(|&(_, message)| (local, message)));
    }
    skipped
}

/// What these processes have a transition to receive, on the queues that have several readers.
fn shared_receives(system: &System, ids: &[ProcessId]) -> HashSet<Envelope> {
    let has_channels = !system.network().channels.is_empty();
    let actions = ids.iter().filter(|_| has_channels).flat_map(|&id| {
        system.process(id).transitions().iter().filter_map(move |transition| transition.effect.envelope(id))
    });
    let is_shared = |message| system.readers(&system.queue_of(message)).len() > 1;
    actions.filter(|&(kind, message)| kind == Kind::Receive && is_shared(message)).map(|(_, message)| message).collect()
}

/// Numbers the states of a process that its transitions lead to, breadth first, and lists those transitions.
///
/// If the system `is_explored`, no execution takes a transition into an unexplored state, so it may lead anywhere. A
/// loop is the cheapest to search.
fn number_local_states<'a>(
    system: &'a System,
    id: ProcessId,
    is_explored: bool,
    origin: &mut Origin,
    reached: &mut Vec<Reached<'a>>,
) {
    let automaton = system.process(id);
    let mut locals = vec![None; automaton.states().len()];
    let mut visited = origin.states.len();
    locals[automaton.initial().index()] = Some(LocalState::new(visited));
    origin.states.push(automaton.initial());

    while let Some(&state) = origin.states.get(visited) {
        for transition in automaton.outgoing(state).iter().chain(automaton.crashes_from(state)) {
            let target = if is_explored && automaton.is_unexplored(transition.to) { state } else { transition.to };
            let to = locals[target.index()].get_or_insert_with(|| {
                origin.states.push(target);
                LocalState::new(origin.states.len() - 1)
            });
            reached.push((LocalState::new(visited), id, transition, *to));
        }
        visited += 1;
    }
    origin.locals.push(locals);
}

/// The pairs of these receivers and senders.
fn with_messages(ends: &[(Process, Process)], pairs_by_message: &[PairId]) -> Vec<Pair> {
    let first = |pair: usize| Message::new(pairs_by_message.partition_point(|other| other.index() < pair));
    let pair = |(at, &(receiver, sender))| Pair { receiver, sender, messages: first(at)..first(at + 1), send_count: 0 };
    ends.iter().enumerate().map(pair).collect()
}
