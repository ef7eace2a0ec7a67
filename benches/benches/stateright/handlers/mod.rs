//! Protocols as message handlers. The benchmark `stateright` runs the same code in both tools.

pub(crate) mod directory;
#[path = "../../../../crates/ksync/examples/raft/election.rs"]
#[expect(dead_code, reason = "it is an example, with claims of its own")]
pub(crate) mod election;
pub(crate) mod paxos;

pub use self::directory::Directory;
pub use self::election::Election;
pub use self::paxos::Paxos;
