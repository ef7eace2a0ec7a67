//! `ksync certify`, and the option `--certificate` that writes what it reads.

use std::fmt;
use std::io::Write;
use std::path::Path;

use ksync::msc::Printable;
use ksync::{Certificate, Network, Property, Rejection, Semantics, System, Target};
use serde::Serialize;
use serde_json::{Value, json};

use super::{JSON_VERSION, unless_plain};
use crate::args::{CertifyArgs, Limits, Showing};
use crate::exit::{Error, Exit};
use crate::output::{BAD, DOUBTFUL, GOOD};
use crate::search::Searches;
use crate::watchdog::Watchdog;
use crate::{input, output};

/// The properties that no list of states proves.
const POSSIBLE: [Property; 2] = [Property::Progress, Property::Delivery];

#[derive(Serialize)]
struct Judgement {
    version: u32,
    semantics: Semantics,
    #[serde(skip_serializing_if = "Option::is_none")]
    network: Option<Network>,
    accepted: bool,
    finished: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<String>,
    faults: Vec<&'static str>,
    unreachable: Vec<String>,
    states: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    nodes: Option<usize>,
    /// Those of progress and delivery that it claims.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    possible: Vec<&'static str>,
    #[serde(skip)]
    has_evident_claims: bool,
}

pub fn certify(args: &CertifyArgs) -> Result<Exit, Error> {
    let limits = Limits {
        timeout: args.timeout,
        max_memory: args.max_memory,
        max_states: None,
        threads: None,
        without: Vec::new(),
    };
    let watchdog = Watchdog::start(&limits);
    let keys = |unknown: Value| json!({"accepted": false, "finished": false, "reason": unknown["reason"]});
    let system = input::load_within(&args.files, &args.reading, &watchdog, args.json, keys)?.system;
    let certificate = read(&args.certificate, &system)?;

    let rejection = Searches::new(&limits, &watchdog).run(|checker| checker.certify(&certificate, &system)).err();
    let finished = !matches!(rejection, Some(Rejection::Unfinished(_)));
    let reason = rejection.map(|rejection| match rejection {
        Rejection::OtherSemantics(semantics) => format!("{rejection}; give --semantics {semantics} to check that"),
        _ => rejection.to_string(),
    });
    let claimed = |properties: &[Property]| {
        properties.iter().filter(|&&property| claims(&certificate, property)).map(|property| property.name()).collect()
    };
    let judgement = Judgement {
        version: JSON_VERSION,
        semantics: system.semantics(),
        network: unless_plain(system.network()),
        accepted: reason.is_none(),
        finished,
        reason,
        faults: claimed(Property::SAFETY),
        unreachable: certificate.unreachable(),
        states: certificate.state_count(),
        nodes: certificate.node_count(),
        possible: claimed(&POSSIBLE),
        has_evident_claims: certificate.has_evident_claims(),
    };
    Showing { json: args.json, draw: None, output: None }.show(&judgement, &judgement, || None)?;
    Ok(match (judgement.accepted, finished) {
        (true, _) => Exit::Fine,
        (false, true) => Exit::Violated,
        (false, false) => Exit::Unknown,
    })
}

fn is_certifiable(property: Property) -> bool {
    property.fault().is_some() || POSSIBLE.contains(&property)
}

fn claims(certificate: &Certificate, property: Property) -> bool {
    match property {
        Property::Progress => certificate.claims_progress(),
        Property::Delivery => certificate.claims_delivery(),
        _ => property.fault().is_some_and(|fault| certificate.faults().contains(&fault)),
    }
}

fn read(path: &Path, system: &System) -> Result<Certificate, Error> {
    let error = |cause: String| Error::Usage(format!("{}: {cause}", path.to_string_lossy()));
    let bytes = input::bytes(path).map_err(|cause| error(format!("cannot be read: {cause}")))?;
    Certificate::read(&bytes, system).map_err(|cause| error(cause.to_string()))
}

impl fmt::Display for Judgement {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(reason) = &self.reason {
            let (style, word) = if self.finished { (BAD, "rejected") } else { (DOUBTFUL, "unknown") };
            return writeln!(f, "{style}{word}{style:#}: {reason}");
        }
        let network = self.network.clone().unwrap_or_else(|| Network::new(self.semantics));
        let has_list = self.states > 0 || self.nodes.is_none() && !self.has_evident_claims;
        let grounds = [
            has_list.then(|| format!("its {} states", self.states)),
            self.nodes.map(|nodes| format!("its diagram of {nodes} nodes")),
            self.has_evident_claims.then(|| "the automata themselves".to_owned()),
        ];
        let verb = if has_list || self.has_evident_claims { "prove" } else { "proves" };
        let grounds = grounds.into_iter().flatten().collect::<Vec<_>>().join(" and ");
        writeln!(f, "{GOOD}accepted{GOOD:#}: with {network}, {grounds} {verb}")?;
        for property in self.faults.iter().chain(&self.possible) {
            writeln!(f, "- that {property} holds")?;
        }
        for target in &self.unreachable {
            writeln!(f, "- that no execution gets to {}", Printable(target))?;
        }
        if self.faults.is_empty() && self.possible.is_empty() && self.unreachable.is_empty() {
            writeln!(f, "- nothing, since it makes no claim")?;
        }
        Ok(())
    }
}

/// Writes a certificate of what was proved. If there is none, that is no error: the verdicts, and the `exit`
/// that they call for, stand without it.
pub fn write(
    path: &Path,
    system: &System,
    proved: &[Property],
    never: &[Target],
    searches: &Searches,
    exit: Exit,
) -> Result<(), Error> {
    if never.is_empty() && !proved.iter().copied().any(is_certifiable) {
        output::warning("no certificate was written, since no fault and no state was ruled out");
        return Ok(());
    }
    let give_up = |why: &dyn fmt::Display| {
        output::warning(format!(
            "no certificate was written, though the verdicts stand: it is found without reductions, and {why}"
        ));
    };
    searches.watchdog.arm(move |reason| {
        give_up(&reason);
        exit
    });
    let certificate = match searches.run(|checker| checker.certificate_of(system, proved, never)) {
        Ok(certificate) => certificate,
        Err(error) => {
            give_up(&error);
            return Ok(());
        }
    };

    let unclaimed = proved.iter().filter(|&&property| match property {
        Property::BadStates => certificate.unreachable().len() < never.len(),
        _ => is_certifiable(property) && !claims(&certificate, property),
    });
    for property in unclaimed {
        output::warning(format!("the certificate does not prove {}, though the verdict stands", property.name()));
    }
    let time_left = searches.watchdog.time_left();
    let written = output::write_within(path, time_left, |out| {
        let mut out = std::io::BufWriter::new(out);
        serde_json::to_writer(&mut out, &certificate)?;
        writeln!(out).and_then(|()| out.flush())
    });
    match written {
        Err(Error::Write { cause, .. }) if cause.kind() == std::io::ErrorKind::TimedOut => {
            give_up(&ksync::Reason::Timeout)
        }
        other => return other,
    }
    Ok(())
}
