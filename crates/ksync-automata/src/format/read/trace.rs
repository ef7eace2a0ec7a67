//! Recorded executions: lines of text, JSON Lines, or a witness out of a JSON report.

use std::collections::{HashMap, VecDeque};

use ksync_msc::{Action, Chart, ChartError, Kind, Semantics};
use serde::Deserialize;

use super::cursor::is_blank;
use super::json::located;
use crate::format::{Cause, ReadError, Source};
use crate::twins::COPY_SUFFIX;
use crate::{Effect, Network, Record};

/// A recorded execution.
///
/// ```
/// use ksync::format::{Source, Trace};
///
/// let trace = Trace::read(&Source::new("log", "p q!ping\nq receives ping from p")?, None)?;
/// assert_eq!(trace.chart()?.messages().len(), 1);
/// # Ok::<(), ksync::format::ReadError>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Trace {
    /// The steps, in the order recorded.
    pub records: Vec<Record>,
    /// The semantics of the report that the steps came from.
    pub semantics: Option<Semantics>,
    /// The network of that report, if there is more to it than its semantics.
    pub network: Option<Network>,
    source: Source,
    /// Where each record starts, if the format tells.
    offsets: Vec<usize>,
}

#[derive(Deserialize)]
struct Property {
    witness: Option<Vec<Record>>,
}

#[derive(Deserialize)]
struct Report {
    semantics: Option<Semantics>,
    network: Option<Network>,
    sync: Option<Property>,
    deadlock: Option<Property>,
    orphan: Option<Property>,
    unspecified: Option<Property>,
    progress: Option<Property>,
    delivery: Option<Property>,
    bad_states: Option<Property>,
    can_reach: Option<Property>,
    eventually: Option<Property>,
    reach: Option<Property>,
}

impl Trace {
    /// Reads a trace in any of its forms. From a report it takes the witness of `property`, or else the first one.
    ///
    /// # Errors
    /// At the first malformed step, or if a report has no such witness.
    pub fn read(source: &Source, property: Option<&str>) -> Result<Self, ReadError> {
        let mut trace =
            Self { records: Vec::new(), semantics: None, network: None, source: source.clone(), offsets: Vec::new() };
        let text = source.text.trim_start();
        let keys = || serde_json::Deserializer::from_str(text).into_iter::<HashMap<String, serde::de::IgnoredAny>>();
        let is_report = text.starts_with('{')
            && keys().next().is_some_and(|keys| {
                keys.is_ok_and(|keys| !keys.contains_key("process") && keys.contains_key("semantics"))
            });
        if is_report {
            trace.read_report(property)?;
        } else if property.is_some() {
            return Err(ReadError::of_file(
                &source.name,
                Cause::Unsupported("a property can only be chosen from a JSON report".into()),
            ));
        } else if text.starts_with('[') {
            trace.records = serde_json::from_str(&source.text).map_err(|error| located(source, &error))?;
        } else if text.starts_with('{') {
            trace.read_json_lines()?;
        } else {
            trace.read_lines()?;
        }
        Ok(trace)
    }

    /// The chart of the sends and receives. Only each process's own order matters, so merged logs will do.
    ///
    /// # Errors
    /// If a receive has no send, or would have to happen before it.
    pub fn chart(&self) -> Result<Chart, ReadError> {
        let actions = self.actions();
        Chart::builder().actions(actions.iter().map(|(_, action)| action.clone())).build().map_err(|error| {
            let (ChartError::NeverSent { position, .. } | ChartError::Cycle { position, .. }) = error else {
                return ReadError::of_file(&self.source.name, Cause::Syntax(error.to_string()));
            };
            match actions.get(position).and_then(|&(record, _)| self.offsets.get(record)) {
                Some(&offset) => self.source.error(offset, Cause::Syntax(error.to_string())),
                None => ReadError::of_file(&self.source.name, Cause::Syntax(error.to_string())),
            }
        })
    }

    /// With the positions of their records. Each receive of a copy gets a send, just after that of its original.
    fn actions(&self) -> Vec<(usize, Action)> {
        let mut actions: Vec<_> =
            self.records.iter().enumerate().filter_map(|(at, record)| Some((at, record.action()?))).collect();
        if actions.iter().any(|(_, action)| action.kind == Kind::Send && action.label.ends_with(COPY_SUFFIX)) {
            return actions;
        }
        // On a channel, the original may go to another reader than the copy.
        let key = |action: &Action, label: &str| {
            (action.sender().clone(), (!label.contains('@')).then(|| action.receiver().clone()), label.to_owned())
        };
        let (mut waiting, mut copies) = (HashMap::<_, VecDeque<usize>>::new(), Vec::new());
        for (at, action) in &actions {
            let original = action.label.strip_suffix(COPY_SUFFIX);
            let sends = waiting.entry(key(action, original.unwrap_or(&action.label))).or_default();
            match (action.kind, original) {
                (Kind::Send, _) => sends.push_back(*at),
                (Kind::Receive, None) => drop(sends.drain(..sends.len().min(1))),
                (Kind::Receive, Some(_)) => copies.extend(
                    sends.front().map(|&send| (send, Action::send(&action.peer, &action.process, &action.label))),
                ),
            }
        }
        actions.extend(copies);
        actions.sort_by_key(|&(at, _)| at);
        actions
    }

    /// The line of the source that a record is on, counted from 1, if the trace has one record a line.
    pub fn line(&self, position: usize) -> Option<usize> {
        Some(self.source.text[..*self.offsets.get(position)?].matches('\n').count() + 1)
    }

    fn read_report(&mut self, wanted: Option<&str>) -> Result<(), ReadError> {
        let report: Report = serde_json::from_str(&self.source.text).map_err(|error| located(&self.source, &error))?;
        let properties = [
            ("sync", report.sync),
            ("deadlock", report.deadlock),
            ("orphan", report.orphan),
            ("unspecified", report.unspecified),
            ("progress", report.progress),
            ("delivery", report.delivery),
            ("bad_states", report.bad_states),
            ("can_reach", report.can_reach),
            ("eventually", report.eventually),
            ("reach", report.reach),
        ];
        let mut chosen = properties.into_iter().filter(|(name, _)| wanted.is_none_or(|wanted| wanted == *name));
        self.records = chosen.find_map(|(_, property)| property?.witness).ok_or_else(|| {
            let cause = format!(
                "this report has no witness{}",
                wanted.map(|name| format!(" for `{name}`")).unwrap_or_default()
            );
            ReadError::of_file(&self.source.name, Cause::Unsupported(cause))
        })?;
        (self.semantics, self.network) = (report.semantics, report.network);
        Ok(())
    }

    fn read_json_lines(&mut self) -> Result<(), ReadError> {
        let text = &self.source.text;
        let mut stream = serde_json::Deserializer::from_str(text).into_iter();
        loop {
            let offset = text.len() - text[stream.byte_offset()..].trim_start().len();
            let Some(record) = stream.next() else { return Ok(()) };
            self.records.push(record.map_err(|error| match error.line() {
                0 => self.source.error(offset, Cause::Syntax(error.to_string())),
                _ => located(&self.source, &error),
            })?);
            self.offsets.push(offset);
        }
    }

    fn read_lines(&mut self) -> Result<(), ReadError> {
        let mut offset = 0;
        for line in self.source.text.split_inclusive('\n') {
            let is_comment = |word: &str| word.starts_with('#') || word.starts_with("--");
            let words: Vec<&str> =
                line.split(is_blank).filter(|word| !word.is_empty()).take_while(|word| !is_comment(word)).collect();
            if !words.is_empty() {
                let start = offset + line.len() - line.trim_start().len();
                let expected = "expected a step: `PROCESS PEER!MESSAGE`, `PROCESS PEER?MESSAGE` or `PROCESS tau`";
                self.records
                    .push(step(&words).ok_or_else(|| self.source.error(start, Cause::Syntax(expected.into())))?);
                self.offsets.push(start);
            }
            offset += line.len();
        }
        if self.records.is_empty() {
            return Err(ReadError::of_file(
                &self.source.name,
                Cause::Syntax("there are no steps in this trace".into()),
            ));
        }
        Ok(())
    }
}

fn step(words: &[&str]) -> Option<Record> {
    let effect = match words[1..] {
        ["tau" | "crash" | "crashes"] | ["steps", "internally"] => Effect::Internal,
        [peer, "!", label] | ["sends", label, "to", peer] => Effect::Send(peer, label),
        [peer, "?", label] | ["receives", label, "from", peer] => Effect::Receive(peer, label),
        [action] => {
            let (peer, label) =
                action.split_once(['!', '?']).filter(|(peer, label)| !peer.is_empty() && !label.is_empty())?;
            Effect::new(if action[peer.len()..].starts_with('!') { Kind::Send } else { Kind::Receive }, peer, label)
        }
        _ => return None,
    };
    let process = words[0].strip_suffix(':').unwrap_or(words[0]);
    Some(Record { process: process.into(), effect: effect.map(|&peer| peer.into(), |&label| label.into()), to: None })
}
