//! Proves that Raft elects one leader in each term, however many heartbeats are on their way, and finds the bug in a
//! variant that votes twice.

mod election;

use std::process::ExitCode;

use election::Election;
use ksync::Property;
use ksync::handlers::ExploreError;

fn main() -> Result<ExitCode, ExploreError> {
    let raft = Election { nodes: 3, last_term: 2, has_heartbeats: true, votes_twice: false };
    let right = Election::claims().verify(&raft)?;
    println!("Raft, with three nodes and two terms:\n{right}");

    let wrong = Election::claims().verify(&Election { votes_twice: true, ..raft })?;
    let Some(witness) = wrong.report().witness(Property::BadStates) else { return Ok(ExitCode::FAILURE) };
    println!("If a follower forgets its vote:\n{witness}");
    for event in wrong.explored().events(witness.execution()) {
        println!("{event}");
    }
    Ok(if right.all_hold() { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
