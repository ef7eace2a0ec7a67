//! A register with a primary and a backup, whose history must be linearizable. The clients and the tester are stateright's.

use std::borrow::Cow;

use ksync::handlers::{Claims, Event, Monitor, Trigger};
use ksync_stateright::Actors;
use stateright::Expectation;
use stateright::actor::register::{RegisterActor, RegisterMsg};
use stateright::actor::{Actor, ActorModel, Id, Network, Out};
use stateright::semantics::register::{Register, RegisterOp, RegisterRet};
use stateright::semantics::{ConsistencyTester, LinearizabilityTester};

use super::{Answer, INVARIANT, Tool, answer, by_claims, by_stateright};

const SERVERS: usize = 2;
const PRIMARY: usize = 0;
const BACKUP: usize = 1;

/// A write goes through the primary to the backup, which answers. Reads are answered by the backup too.
#[derive(Clone, Copy)]
pub(super) struct Backup {
    pub(super) clients: usize,
    pub(super) writes: usize,
    /// The bug: the primary answers reads itself.
    pub(super) answers_early: bool,
}

/// A request, with the client that has made it.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Passed {
    client: Id,
    request: u64,
    written: Option<char>,
}

type Message = RegisterMsg<u64, char, Passed>;
type Tester = LinearizabilityTester<Id, Register<char>>;

impl Actor for Backup {
    type Msg = Message;
    type Timer = ();
    type State = char;
    type Storage = ();
    type Random = ();

    fn on_start(&self, _: Id, _: &Option<()>, _: &mut Out<Self>) -> char {
        '-'
    }

    fn on_msg(&self, id: Id, value: &mut Cow<char>, from: Id, message: Message, out: &mut Out<Self>) {
        let is_passed = matches!(message, RegisterMsg::Internal(_));
        let passed @ Passed { client, request, written } = match message {
            RegisterMsg::Put(request, written) => Passed { client: from, request, written: Some(written) },
            RegisterMsg::Get(request) => Passed { client: from, request, written: None },
            RegisterMsg::Internal(passed) => passed,
            _ => return,
        };
        match (usize::from(id), written) {
            (BACKUP, Some(_)) if !is_passed => out.send(PRIMARY.into(), RegisterMsg::Internal(passed)),
            (BACKUP, Some(written)) => {
                *value.to_mut() = written;
                out.send(client, RegisterMsg::PutOk(request));
            }
            (server, None) if server == BACKUP || self.answers_early => {
                out.send(client, RegisterMsg::GetOk(request, **value))
            }
            _ => {
                *value.to_mut() = written.unwrap_or(**value);
                out.send(BACKUP.into(), RegisterMsg::Internal(passed));
            }
        }
    }
}

#[derive(Debug, PartialEq, Hash)]
enum Operation {
    Invoke(Id, RegisterOp<char>),
    Return(Id, RegisterRet<char>),
}

impl Backup {
    fn model(self) -> ActorModel<RegisterActor<Self>, (), Tester> {
        ActorModel::new((), Tester::new(Register('-')))
            .actors(vec![RegisterActor::Server(self); SERVERS])
            .actors(vec![RegisterActor::Client { put_count: self.writes, server_count: SERVERS }; self.clients])
            .init_network(Network::new_ordered([]))
            .record_msg_in(RegisterMsg::record_returns)
            .record_msg_out(RegisterMsg::record_invocations)
            .property(Expectation::Always, INVARIANT, |_, state| state.history.is_consistent())
    }

    fn monitor() -> Monitor<Actors<RegisterActor<Self>>, Tester, Operation> {
        let operations = |event: &Event<Actors<RegisterActor<Self>>>| {
            let received = if let Trigger::Message(_, message) = &event.trigger { Some(message) } else { None };
            let returns = received.and_then(|message| match **message {
                RegisterMsg::PutOk(_) => Some(Operation::Return(event.process, RegisterRet::WriteOk)),
                RegisterMsg::GetOk(_, value) => Some(Operation::Return(event.process, RegisterRet::ReadOk(value))),
                _ => None,
            });
            let invocations = event.sends.iter().filter_map(|(_, message)| match **message {
                RegisterMsg::Put(_, value) => Some(Operation::Invoke(event.process, RegisterOp::Write(value))),
                RegisterMsg::Get(_) => Some(Operation::Invoke(event.process, RegisterOp::Read)),
                _ => None,
            });
            returns.into_iter().chain(invocations).collect::<Vec<_>>()
        };
        let observe = |tester: &mut Tester, operation: &Operation| {
            _ = match operation {
                Operation::Invoke(client, invocation) => tester.on_invoke(*client, invocation.clone()),
                Operation::Return(client, result) => tester.on_return(*client, result.clone()),
            };
        };
        Monitor::new(Tester::new(Register('-')), operations, observe).always(INVARIANT, Tester::is_consistent)
    }

    pub(super) fn check(self, tool: Tool) -> Answer {
        match tool {
            Tool::Stateright => by_stateright(self.model()),
            Tool::Unchanged => answer(&ksync_stateright::verify(self.model())),
            Tool::Claims => by_claims(Claims::new().monitor(Self::monitor()), &Actors::from(self.model())),
        }
    }
}
