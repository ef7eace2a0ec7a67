//! Protocols with data, as stateright's actors, and the three ways to check them that the benchmark `stateright` compares.

mod adapter;
mod chain;
mod counters;
mod fencing;
mod raft_log;
mod register;
mod symmetry;

use std::time::Duration;

use ksync::Property;
use ksync::handlers::{Claims, Handlers};
use ksync_stateright::{Actors, StateOf};
use stateright::actor::{Actor, ActorModel, Id, Network};
use stateright::{Checker, Expectation, Model, Rewrite};

use self::adapter::Adapter;
use self::chain::Chain;
use self::counters::{Gossip, PingPong};
use self::fencing::Fencing;
use self::raft_log::RaftLog;
use self::register::Backup;
use crate::handlers::{Directory, Election, Paxos};

const INVARIANT: &str = "invariant";

/// When stateright is stopped.
pub const TIMEOUT: Duration = Duration::from_secs(150);

/// A way to check a model. Each has one thread.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tool {
    /// stateright: breadth first or, with its symmetry reduction, depth first.
    Stateright,
    /// `ksync_stateright::verify`, on the same model.
    Unchanged,
    /// ksync's claims about the states, on the same actors or handlers.
    Claims,
}

/// What a tool has said.
#[derive(Clone, Copy, Debug)]
pub struct Answer {
    /// `None` if it has stopped at a limit.
    pub holds: Option<bool>,
    /// How many states it has stored.
    pub states: usize,
}

/// One model.
pub struct Row {
    /// What it is.
    pub name: &'static str,
    /// Whether its invariant holds.
    pub holds: bool,
    /// With or without declaring its interchangeable actors. `None` if it has none to declare.
    pub check: Box<dyn Fn(Tool, bool) -> Option<Answer>>,
}

impl std::fmt::Debug for Row {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(self.name)
    }
}

/// Each model, right and with a bug.
pub fn rows() -> Vec<Row> {
    let election = Election { nodes: 3, last_term: 3, has_heartbeats: false, votes_twice: false };
    let paxos = Paxos { acceptors: 4, ignores_promises: false };
    let directory = Directory { caches: 6, is_hasty: false };
    let chain = |clients, writes, skips_a_replica| Chain { replicas: 3, clients, writes, skips_a_replica };
    let raft = |nodes, last_term, entries, ignores_logs| RaftLog { nodes, last_term, entries, ignores_logs };
    let fencing = Fencing { clients: 3, last_token: 5, is_unchecked: false };
    let gossip = Gossip { nodes: 3, increments: 2, overwrites: false };
    let register = Backup { clients: 3, writes: 1, answers_early: false };
    [
        both(
            "Raft's election, 3 nodes, 3 terms",
            Adapter(election),
            Adapter(Election { votes_twice: true, ..election }),
        ),
        both("Paxos, 4 acceptors", Adapter(paxos), Adapter(Paxos { ignores_promises: true, ..paxos })),
        both("a directory, 6 caches", Adapter(directory), Adapter(Directory { is_hasty: true, ..directory })),
        vec![row("Raft with a log, 2 nodes, 6 terms", true, raft(2, 6, 3, false))],
        both("Raft with a log, 3 nodes, 2 terms", raft(3, 2, 2, false), raft(3, 2, 2, true)),
        both("chain replication, 4 clients, 2 writes", chain(4, 2, false), chain(4, 2, true)),
        both("chain replication, 2 clients, 8 writes", chain(2, 8, false), chain(2, 8, true)),
        both("fencing tokens, 3 clients, 5 tokens", fencing, Fencing { is_unchecked: true, ..fencing }),
        both("counters by gossip, 3 nodes, unordered", gossip, Gossip { overwrites: true, ..gossip }),
        both(
            "ping-pong to 2,000",
            PingPong { last: 2000, slips_at: None },
            PingPong { last: 2000, slips_at: Some(1990) },
        ),
        both(
            "ping-pong to 50,000",
            PingPong { last: 50_000, slips_at: None },
            PingPong { last: 50_000, slips_at: Some(49_990) },
        ),
        [(true, register), (false, Backup { answers_early: true, ..register })]
            .map(|(holds, register)| Row {
                name: "a linearizable register, 3 clients",
                holds,
                check: Box::new(move |tool, is_symmetric| (!is_symmetric).then(|| register.check(tool))),
            })
            .into(),
    ]
    .into_iter()
    .flatten()
    .collect()
}

/// Actors of one type, with an invariant about any two of them.
trait Case:
    Actor<
        Msg: Ord + Send + Sync + Rewrite<Id>,
        Timer: Ord + Send + Sync,
        State: Send + Sync + Rewrite<Id>,
        Storage = (),
        Random = (),
    > + Copy
    + Send
    + Sync
    + 'static
{
    fn count(self) -> usize;

    fn invariant(one: &Self::State, other: &Self::State) -> bool;

    fn network() -> Network<Self::Msg> {
        Network::new_ordered([])
    }

    /// Whether the actor in this state can change places with the others of which that is true.
    fn is_interchangeable(_: &Self::State) -> bool {
        false
    }

    fn check_claims(self, interchangeable: Vec<Id>) -> Answer {
        let invariant = |one: &StateOf<Self>, other: &StateOf<Self>| Self::invariant(one, other);
        let claims =
            ksync_stateright::interchangeable(Claims::new().always_pairwise(INVARIANT, invariant), interchangeable);
        by_claims(claims, &Actors::from(model(self)))
    }
}

fn model<A: Case>(actor: A) -> ActorModel<A> {
    ActorModel::new((), ()).actors(vec![actor; actor.count()]).init_network(A::network()).property(
        Expectation::Always,
        INVARIANT,
        |_, state| {
            let states = &state.actor_states;
            (0..states.len())
                .all(|one| (0..states.len()).all(|other| one == other || A::invariant(&states[one], &states[other])))
        },
    )
}

fn row<A: Case>(name: &'static str, holds: bool, actor: A) -> Row {
    Row { name, holds, check: Box::new(move |tool, is_symmetric| check(actor, tool, is_symmetric)) }
}

fn both<A: Case>(name: &'static str, right: A, wrong: A) -> Vec<Row> {
    vec![row(name, true, right), row(name, false, wrong)]
}

fn check<A: Case>(actor: A, tool: Tool, is_symmetric: bool) -> Option<Answer> {
    let first = model(actor).init_states().remove(0).actor_states;
    let members: Vec<Id> =
        (0..first.len()).filter(|&at| is_symmetric && A::is_interchangeable(&first[at])).map(Id::from).collect();
    Some(match tool {
        _ if is_symmetric && members.is_empty() => return None,
        Tool::Stateright if is_symmetric => {
            answer(&model(actor).checker().timeout(TIMEOUT).symmetry_fn(symmetry::representative).spawn_dfs().join())
        }
        Tool::Stateright => by_stateright(model(actor)),
        Tool::Unchanged => answer(&ksync_stateright::verify_symmetric(model(actor), members, &ksync::Checker::new())),
        Tool::Claims => actor.check_claims(members),
    })
}

fn by_stateright<M>(model: M) -> Answer
where
    M: Model<State: std::hash::Hash + Clone + PartialEq + Send + Sync + 'static, Action: Clone + PartialEq>
        + Send
        + Sync
        + 'static,
{
    answer(&model.checker().timeout(TIMEOUT).spawn_bfs().join())
}

fn answer<M: Model<State: Clone + PartialEq, Action: Clone + PartialEq>>(checker: &impl Checker<M>) -> Answer {
    let holds = checker.discovery(INVARIANT).is_none();
    Answer { holds: (!holds || checker.is_done()).then_some(holds), states: checker.unique_state_count() }
}

fn by_claims<H: Handlers>(claims: Claims<H>, handlers: &H) -> Answer {
    let claims = claims.checker(ksync::Checker::new().threads(1).only([Property::BadStates]));
    let Ok(verification) = claims.verify(handlers) else { return Answer { holds: None, states: 0 } };
    let is_refuted = verification.report().witness(Property::BadStates).is_some();
    Answer {
        holds: (is_refuted || verification.all_hold()).then_some(!is_refuted),
        states: verification.report().statistics().states,
    }
}
