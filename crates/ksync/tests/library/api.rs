use std::error::Error;
use std::fmt::{Debug, Display};

use ksync::*;

use crate::examples::example;

// These are checked by the compiler.
const _: () = {
    const fn value<T: Clone + Debug + Send + Sync>() {}
    const fn shown<T: Clone + Debug + Display + Send + Sync>() {}
    const fn error<T: Error + Send + Sync + 'static>() {}
    value::<(
        System,
        Automaton,
        SystemBuilder,
        Chart,
        Configuration,
        Checker,
        Cancel,
        Target,
        Invariant,
        ControlStates,
        ReachReport,
        Progress,
    )>();
    value::<(
        paper::SynchronousAutomaton,
        paper::Summary,
        paper::Feasibility,
        paper::Badness,
        paper::Deviated,
        format::Model,
        format::Trace,
    )>();
    shown::<Report>();
    shown::<Verdict>();
    shown::<Witness>();
    shown::<Reach>();
    shown::<Execution>();
    error::<BuildError>();
    error::<ReplayError>();
    error::<UnknownName>();
    error::<UnfoldError>();
    error::<format::ReadError>();
    error::<msc::ChartError>();
    error::<paper::ConstructionError>();
    error::<testing::Failure>();
};

#[test]
fn what_is_serialised_comes_back() {
    let system = example("timeout.fsa");
    assert_eq!(serde_json::from_str::<System>(&serde_json::to_string(&system).unwrap()).unwrap(), system);
    let report = Checker::new().check(&system);
    let (witness, json) = (report.witness(Property::Orphan).unwrap(), serde_json::to_value(&report).unwrap());
    let records: Vec<Record> = serde_json::from_value(json["orphan"]["witness"].clone()).unwrap();
    assert_eq!(Execution::follow(&system, &records).unwrap().end(), witness.execution().end());
    assert_eq!(
        &serde_json::from_value::<Chart>(serde_json::to_value(witness.chart()).unwrap()).unwrap(),
        witness.chart()
    );
}

#[test]
fn bad_states_that_were_given_are_decided_or_said_to_be_left_out() {
    use ksync::{Checker, Invariant, Property, Report, System, Target};

    let system: System = "A: B!m; end  B: A?m; end".parse().unwrap();
    let never = Checker::new().never(Target::named(&system, [("B", "end")]).unwrap());
    let invariant = Invariant::named(&system, "B waits", ["B"], |states| states != ["end"]).unwrap();
    for checker in [never, Checker::new().invariant(invariant)] {
        assert!(checker.check(&system).witness(Property::BadStates).is_some());

        let report = checker.clone().only(Property::SAFETY).check(&system);
        assert!(report.to_string().contains("bad_states was not asked for"), "{report}");
        let stored = Report::from_json(&serde_json::to_string(&report).unwrap(), &system).unwrap();
        assert_eq!(stored.not_asked(), [Property::BadStates]);

        let assertion = std::panic::AssertUnwindSafe(|| ksync::assert_safe!(system, checker));
        assert!(std::panic::catch_unwind(assertion).is_err());
    }
}
