use ksync_automata::{
    Automaton, BuildError, Effect, Execution, MAX_PROCESSES, Protocol, System, TypedTransition, UnfoldError,
};

use crate::support::system;

fn build(automata: impl IntoIterator<Item = Automaton>) -> Result<System, BuildError> {
    System::builder().processes(automata).build()
}

#[test]
fn slips_are_typed_errors() {
    let server = || Automaton::new("server", "idle");
    assert_eq!(build([server(), server()]), Err(BuildError::DuplicateProcess("server".into())));
    assert_eq!(
        build([server(), Automaton::new("client", "a").send("a", "sever", "hi", "b")]).unwrap_err().to_string(),
        "in process `client`: there is no process named `sever`; did you mean `server`?"
    );
    assert!(build([server().accepting("idel")]).unwrap_err().to_string().ends_with("did you mean `idle`?"));
    let crowd = |count: usize| build((0..count).map(|n| Automaton::new(&n.to_string(), "s")));
    assert!(crowd(MAX_PROCESSES).is_ok());
    assert_eq!(crowd(MAX_PROCESSES + 1), Err(BuildError::TooManyProcesses(1025)));
}

#[test]
fn equality_ignores_the_order_of_transitions() {
    let one = Automaton::new("p", "a").send("a", "p", "x", "b").receive("a", "p", "y", "c");
    let other = Automaton::new("p", "a").receive("a", "p", "y", "c").send("a", "p", "x", "b");
    assert_eq!(build([one.clone()]), build([other.clone()]));
    assert_ne!(build([one]), build([other.accepting("a")]));
}

#[test]
fn lints_name_likely_slips() {
    let lints = |system: System| system.lints().iter().map(ToString::to_string).collect::<Vec<_>>();
    assert_eq!(
        lints(system("A: B!helo; end B: A?hello; end")),
        ["A sends `helo` to B, which never receives it; did you mean `hello`?"]
    );
    assert_eq!(
        lints(build([Automaton::new("p", "a").internal("b", "a")]).unwrap()),
        ["p can never reach its state `b`"]
    );
    assert!(lints(system("A: B!hello; end B: A?hello; end")).is_empty());
}

/// Counts up for ever, or to a limit, sending each number to itself.
struct Counter(Option<u32>);

impl Protocol for Counter {
    type Process = ();
    type State = u32;
    type Message = Option<u32>;

    fn processes(&self) -> Vec<((), u32)> {
        vec![((), 0)]
    }

    fn transitions(&self, _: &(), &n: &u32) -> Vec<TypedTransition<Self>> {
        if Some(n) == self.0 { vec![] } else { vec![(Effect::Send((), Some(n)), n + 1)] }
    }
}

#[test]
fn a_protocol_maps_executions_back_to_its_values() {
    let unfolded = Counter(Some(2)).unfold(3).unwrap();
    let mut execution = Execution::new(unfolded.system());
    while let Some(&step) = execution.end().enabled().first() {
        execution.push(step).unwrap();
    }
    assert_eq!(
        unfolded.steps(&execution),
        [((), (Effect::Send((), Some(0)), 1)), ((), (Effect::Send((), Some(1)), 2))]
    );
    assert!(matches!(Counter(Some(3)).unfold(3), Err(UnfoldError::TooManyStates { limit: 3, .. })));
    assert!(matches!(Counter(None).unfold(100), Err(UnfoldError::TooManyStates { .. })));
}
