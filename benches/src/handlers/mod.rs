//! Protocols as message handlers. The benchmark `stateright` runs the same code in both tools.

pub(crate) mod directory;
#[path = "../../../crates/ksync/examples/raft/election.rs"]
#[expect(missing_docs, reason = "it is an example")]
pub(crate) mod election;
pub(crate) mod paxos;

pub use self::directory::Directory;
pub use self::election::Election;
pub use self::paxos::Paxos;
