//! `ksync reach`.

use std::ffi::OsString;
use std::fmt;

use ksync::msc::{Name, Printable};
use ksync::{ControlStates, Network, Semantics, Statistics, System, Target, Verdict, Witness};
use serde::{Serialize, Serializer};
use serde_json::{Value, json};

use super::{JSON_VERSION, in_short, unless_plain};
use crate::args::ReachArgs;
use crate::exit::{Error, Exit};
use crate::input;
use crate::render::{Finding, Scope, Summary};
use crate::search::Searches;
use crate::states::process_and_state;
use crate::watchdog::Watchdog;

/// Independent groups can multiply to more control states than could ever be printed.
const MOST_LISTED: usize = 10_000_000;

pub fn reach(args: &ReachArgs) -> Result<Exit, Error> {
    args.showing.validate()?;
    let is_state = |word: &OsString| {
        let (role, path) = input::role_and_path(word);
        role.is_some() && !input::is_standard_input(path) && (!path.exists() || path.is_dir())
    };
    let (files, states) =
        args.words.split_at(args.words.iter().skip(1).position(is_state).map_or(args.words.len(), |at| at + 1));
    let states: Vec<String> =
        states.iter().map(|word| word.to_string_lossy().into_owned()).chain(args.at.iter().cloned()).collect();
    match (args.list, states.first()) {
        (true, Some(state)) => {
            return Err(Error::Usage(format!("`{state}` names no file, and --list takes no PROCESS=STATE")));
        }
        (false, None) => return Err(Error::Usage("say what to reach, as PROCESS=STATE, or ask for --list".into())),
        _ => input::protect_all(files, &[&args.certificate, &args.showing.output])?,
    }
    let (watchdog, is_list) = (Watchdog::start(&args.limits), args.list);
    let keys = move |unknown: Value| match is_list {
        true => {
            json!({"k": null, "processes": [], "control_states": [], "complete": false, "reason": unknown["reason"]})
        }
        false => json!({"k": null, "reach": unknown}),
    };
    let system = input::load_within(files, &args.reading, &watchdog, args.showing.json, keys)?.system;
    if args.list {
        let states = Searches::new(&args.limits, &watchdog).run(|checker| checker.control_states(&system));
        let listing = Listing {
            system: &system,
            states: &states,
            limit: args.limits.max_states.map_or(MOST_LISTED, |limit| limit.max(MOST_LISTED)),
        };
        args.showing.show(listing, listing.json(), || None)?;
        return Ok(if listing.shortfall().is_none() { Exit::Fine } else { Exit::Unknown });
    }
    let pairs: Vec<_> = states.iter().map(|pair| process_and_state(&system, pair)).collect::<Result<_, _>>()?;
    let target = Target::matching(&system, pairs)?;
    let searches = Searches::new(&args.limits, &watchdog);
    let report = searches.run(|checker| checker.reach(&system, &target));
    let verdict = Verdict::from(report.outcome.clone());
    let summary = Summary {
        system: &system,
        findings: vec![Finding::of_reach(&verdict, &states)],
        growing_queues: &report.growing_queues,
        not_asked: &[],
        statistics: report.statistics,
        hint: None,
        note: None,
        scope: Scope::Chosen,
    };
    args.showing.show(summary, &report, || verdict.witness().map(Witness::diagram))?;
    let exit = Exit::of([&verdict].into_iter());
    if let Some(path) = &args.certificate {
        super::certify::write(path, &system, &[], verdict.holds().then_some(target).as_slice(), &searches, exit)?;
    }
    Ok(exit)
}

#[derive(Clone, Copy)]
struct Listing<'a> {
    system: &'a System,
    states: &'a ControlStates,
    limit: usize,
}

#[derive(Serialize)]
struct Json<'a> {
    version: u32,
    semantics: Semantics,
    #[serde(skip_serializing_if = "Option::is_none")]
    network: Option<Network>,
    k: Option<usize>,
    processes: Vec<&'a Name>,
    control_states: Listing<'a>,
    complete: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<String>,
    statistics: Statistics,
}

impl<'a> Listing<'a> {
    fn rows(self) -> impl Iterator<Item = Vec<&'a Name>> {
        let names = move |control| {
            self.system.processes().zip(control).map(|(id, state)| self.system.process(id).state_name(state)).collect()
        };
        self.states.iter().take(self.limit).map(names)
    }

    /// Why the rows may not be all.
    fn shortfall(self) -> Option<String> {
        let is_cut = self.states.count().is_none_or(|count| count > self.limit);
        let cut = || {
            is_cut
                .then(|| format!("there are more than {} control states; a higher --max-states lists more", self.limit))
        };
        self.states.completeness().err().map(ToString::to_string).or_else(cut)
    }

    fn json(self) -> Json<'a> {
        Json {
            version: JSON_VERSION,
            semantics: self.system.semantics(),
            network: unless_plain(self.system.network()),
            k: self.states.least_k(),
            processes: self.system.processes().map(|id| self.system.process(id).name()).collect(),
            control_states: self,
            complete: self.shortfall().is_none(),
            reason: self.shortfall(),
            statistics: self.states.statistics(),
        }
    }
}

impl Serialize for Listing<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.rows())
    }
}

impl fmt::Display for Listing<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut count = 0;
        for row in self.rows() {
            let pair =
                |(id, state): (_, &Name)| format!("{}={}", Printable(self.system.process(id).name()), Printable(state));
            writeln!(f, "{}", self.system.processes().zip(row).map(pair).collect::<Vec<_>>().join(" "))?;
            count += 1;
        }
        let network = in_short(self.system.semantics(), unless_plain(self.system.network()).as_ref());
        write!(f, "\nControl states with {network}: {count}. ")?;
        match (self.shortfall(), self.states.completeness()) {
            (None, Ok(proof)) => writeln!(f, "There are no others: {proof}."),
            (reason, _) => writeln!(f, "There may be others: {}.", reason.unwrap_or_default()),
        }
    }
}
