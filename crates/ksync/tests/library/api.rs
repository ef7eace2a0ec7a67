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
