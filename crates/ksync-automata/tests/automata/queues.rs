use ksync_automata::msc::{ProcessId, Semantics};
use ksync_automata::{Effect, Execution, Fault, Step, System};
use ksync_oracle::model::{Act, Faults};
use ksync_oracle::{generate, seeded};
use proptest::prelude::*;
use proptest::sample::Index;

use crate::support::{from_model, system};

fn as_oracle(system: &System, Step { process, transition }: Step) -> (usize, Act, usize) {
    let number = |name: &str| name[1..].parse::<usize>().unwrap();
    let act = match transition.effect {
        Effect::Send(peer, label) => Act::Send(peer.index(), number(system.label(label))),
        Effect::Receive(peer, label) => Act::Receive(peer.index(), number(system.label(label))),
        Effect::Internal => Act::Tau,
    };
    (process.index(), act, number(system.process(process).state_name(transition.to)))
}

proptest! {
    #![proptest_config(seeded(500))]

    #[test]
    fn steps_and_faults_are_the_oracles(model in generate::models(), choices: [Index; 20]) {
        let system = from_model(&model);
        let (mut execution, mut world) = (Execution::new(&system), model.start());
        for choice in choices {
            let (end, theirs) = (execution.end(), model.steps(&world));
            let faults = Faults { deadlock: end.has(Fault::Deadlock), orphan: end.has(Fault::Orphan), unspecified: end.has(Fault::Unspecified) };
            prop_assert_eq!(faults, model.faults(&world));
            let (ours, keys): (_, Vec<_>) = (end.enabled(), theirs.iter().map(|(who, act, next)| (*who, *act, next.control[*who])).collect());
            let our_keys: Vec<_> = ours.iter().map(|&step| as_oracle(&system, step)).collect();
            prop_assert!(our_keys.iter().all(|key| keys.contains(key)) && keys.iter().all(|key| our_keys.contains(key)));
            if ours.is_empty() {
                break;
            }
            let at = choice.index(ours.len());
            execution.push(ours[at]).unwrap();
            world = theirs[keys.iter().position(|&key| key == our_keys[at]).unwrap()].2.clone();
        }
        prop_assert!(execution.chart().causal_delivery(system.semantics()).is_ok());
        let records: Vec<_> = execution.records().collect();
        let followed = Execution::follow(&system, &records).unwrap();
        prop_assert_eq!(followed.end(), execution.end());
    }
}

#[test]
fn a_situation_says_who_waits_for_what_behind_what() {
    let system = system("A: C!x; end B: end C: {B?y; end, B?z; end}");
    let after_send = |semantics| {
        let system = system.with_semantics(semantics);
        Execution::replay(&system, system.start().enabled()).unwrap().end().clone()
    };
    let [a, c] = [0, 2].map(ProcessId::new);
    assert_eq!(system.start().situation(a), "A is in state 0, and can go on");
    assert_eq!(after_send(Semantics::P2p).situation(a), "A has finished, in state end");
    assert_eq!(
        after_send(Semantics::P2p).situation(c),
        "C is in state 0, waiting for y from B or z from B, but none has come"
    );
    assert!(after_send(Semantics::Mailbox).situation(c).ends_with("but its mailbox starts with x from A"));
}
