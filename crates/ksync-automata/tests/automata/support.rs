use ksync_automata::System;
use ksync_automata::format::{Model, ReadError, Reader, Source};
use ksync_automata::msc::Semantics;

pub fn read(files: &[(&str, &str)]) -> Result<Model, ReadError> {
    let sources: Vec<Source> = files.iter().map(|(name, text)| Source::new(name, text).unwrap()).collect();
    Reader::new().read(&sources)
}

pub fn warnings(files: &[(&str, &str)]) -> Vec<String> {
    read(files).unwrap().warnings.iter().map(ToString::to_string).collect()
}

pub fn system(text: &str) -> System {
    text.parse().unwrap_or_else(|error| panic!("{error:#}"))
}

pub fn from_model(model: &ksync_oracle::model::Model) -> System {
    system(&model.to_fsa()).with_semantics(if model.mailbox { Semantics::Mailbox } else { Semantics::P2p })
}

/// Each process as `name: from effect to, …`, with the transitions sorted.
pub fn outline(system: &System) -> Vec<String> {
    let process = |id| {
        let process = system.process(id);
        let state =
            |state| format!("{}{}", process.state_name(state), if process.is_accepting(state) { "*" } else { "" });
        let mut edges: Vec<String> = process
            .transitions()
            .iter()
            .map(|t| format!("{} {} {}", state(t.from), system.named(t.effect), state(t.to)))
            .collect();
        edges.sort();
        format!("{}: {}", process.name(), edges.join(", "))
    };
    system.processes().map(process).collect()
}
