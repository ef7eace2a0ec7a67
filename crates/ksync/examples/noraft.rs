//! Checks `noraft`, a sans-IO Raft from the registry, as it is. The code that drives it is run right, and with a bug.

use ksync::handlers::{Claims, Context, ExploreError, Handlers, Keyed};
use ksync::{Checker, Network, Property, Semantics};
use noraft::{Action, ClusterConfig, Log, LogEntries, LogPosition, Message, Node, NodeId, Term};

/// The bug: it does not write its vote to disk.
struct Driver {
    forgets_vote: bool,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Server {
    node: Keyed<Node, String>,
    saved_vote: Option<NodeId>,
}

impl std::fmt::Debug for Server {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{:?} in term {}", self.node.role(), self.node.current_term().get())
    }
}

/// A `Node` has no `Eq` or `Hash`, and ends with counters. So its key is what `Debug` prints before those.
fn key(node: &Node) -> String {
    format!("{node:?}").split("metrics").take(1).collect()
}

impl Driver {
    fn boot(&self, term: Term, saved_vote: Option<NodeId>, log: Log, context: &mut Context<'_, Self>) -> Server {
        let node = Keyed::new(Node::restart(NodeId::new(*context.me()), term, saved_vote, log), key);
        let mut server = Server { node, saved_vote };
        self.act(&mut server, context);
        server
    }

    fn act(&self, Server { node, saved_vote }: &mut Server, context: &mut Context<'_, Self>) {
        while let Some(action) = node.actions_mut().next() {
            match action {
                Action::SaveVotedFor if !self.forgets_vote => *saved_vote = node.voted_for(),
                Action::BroadcastMessage(message) => context.broadcast(node.peers().map(NodeId::get), &message),
                Action::SendMessage(to, message) => context.send(to.get(), message),
                _ => {} // The term and the log count as saved at once.
            }
        }
    }
}

impl Handlers for Driver {
    type Process = u64;
    type State = Server;
    type Message = Message;
    type Timer = ();

    fn processes(&self) -> Vec<u64> {
        vec![0, 1, 2]
    }
    fn network(&self) -> Network {
        Network::new(Semantics::P2p).with_max_crashes(1)
    }
    fn on_start(&self, context: &mut Context<'_, Self>) -> Server {
        let config = ClusterConfig { voters: [0, 1, 2].map(NodeId::new).into(), ..ClusterConfig::new() };
        self.boot(Term::ZERO, None, Log::new(config, LogEntries::new(LogPosition::ZERO)), context)
    }
    fn on_message(&self, server: &mut Server, _: &u64, message: &Message, context: &mut Context<'_, Self>) {
        server.node.handle_message(message).expect("a valid message");
        self.act(server, context);
    }
    fn timers(&self, _: &u64, server: &Server) -> Vec<()> {
        vec![(); usize::from(!server.node.role().is_leader())]
    }
    fn on_timer(&self, server: &mut Server, (): &(), context: &mut Context<'_, Self>) {
        server.node.handle_election_timeout();
        self.act(server, context);
    }
    fn may_crash(&self, _: &u64, _: &Server) -> bool {
        true
    }
    fn on_restart(&self, server: &mut Server, context: &mut Context<'_, Self>) {
        *server = self.boot(server.node.current_term(), server.saved_vote, server.node.log().clone(), context);
    }
    fn may_rest(&self, _: &u64, _: &Server) -> bool {
        true
    }
}

fn main() -> Result<(), ExploreError> {
    let leads = |server: &Server| server.node.role().is_leader().then(|| server.node.current_term());
    let claims = Claims::<Driver>::new()
        .checker(Checker::new().only([Property::BadStates]))
        .within("one term", |server| server.node.current_term().get() <= 1)
        .always_pairwise("one leader a term", move |one, other| leads(one).is_none() || leads(one) != leads(other));
    let [right, wrong] =
        [claims.verify(&Driver { forgets_vote: false })?, claims.verify(&Driver { forgets_vote: true })?];
    println!("{right}\nIf the vote is not saved, {wrong}");
    assert!(right.all_hold() && wrong.report().witness(Property::BadStates).is_some());
    Ok(())
}
