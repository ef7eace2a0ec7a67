//! `ksync certify`, and the option `--certificate` that writes what it reads.

use std::fmt;
use std::path::Path;

use ksync::msc::Printable;
use ksync::{Certificate, Fault, Network, Property, Rejection, Semantics, System, Target};
use serde::Serialize;

use super::{JSON_VERSION, unless_plain};
use crate::args::{CertifyArgs, Showing};
use crate::exit::{Error, Exit};
use crate::output::{BAD, GOOD};
use crate::search::Searches;
use crate::{input, output};

#[derive(Serialize)]
struct Judgement {
    version: u32,
    semantics: Semantics,
    #[serde(skip_serializing_if = "Option::is_none")]
    network: Option<Network>,
    accepted: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<String>,
    faults: Vec<&'static str>,
    unreachable: Vec<String>,
    states: usize,
}

pub fn certify(args: &CertifyArgs) -> Result<Exit, Error> {
    let name = args.certificate.to_string_lossy();
    let bytes =
        input::bytes(&args.certificate).map_err(|cause| Error::Usage(format!("{name}: cannot be read: {cause}")))?;
    let certificate: Certificate = serde_json::from_slice(bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&bytes))
        .map_err(|cause| Error::Usage(format!("{name}: this is not a certificate: {cause}")))?;
    let system = input::load(&args.files, &args.reading)?.system;

    let reason = certificate.check(&system).err().map(|rejection| match rejection {
        Rejection::OtherSemantics(semantics) => format!("{rejection}; give --semantics {semantics} to check that"),
        _ => rejection.to_string(),
    });
    let claimed = Property::SAFETY
        .iter()
        .filter(|property| property.fault().is_some_and(|fault| certificate.faults().contains(&fault)));
    let judgement = Judgement {
        version: JSON_VERSION,
        semantics: system.semantics(),
        network: unless_plain(system.network()),
        accepted: reason.is_none(),
        reason,
        faults: claimed.map(|property| property.name()).collect(),
        unreachable: certificate.unreachable(),
        states: certificate.state_count(),
    };
    Showing { json: args.json, draw: None, output: None }.show(&judgement, &judgement, || None)?;
    Ok(if judgement.accepted { Exit::Fine } else { Exit::Violated })
}

impl fmt::Display for Judgement {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(reason) = &self.reason {
            return writeln!(f, "{BAD}rejected{BAD:#}: {reason}");
        }
        writeln!(
            f,
            "{GOOD}accepted{GOOD:#}: with {}, its {} states prove",
            self.network.clone().unwrap_or_else(|| Network::new(self.semantics)),
            self.states
        )?;
        for fault in &self.faults {
            writeln!(f, "- that {fault} holds")?;
        }
        for target in &self.unreachable {
            writeln!(f, "- that no execution gets to {}", Printable(target))?;
        }
        if self.faults.is_empty() && self.unreachable.is_empty() {
            writeln!(f, "- nothing, since it makes no claim")?;
        }
        Ok(())
    }
}

/// Writes a certificate of what was proved. If there is none, that is no error: the verdicts stand without it.
pub fn write(
    path: &Path,
    system: &System,
    faults: &[Fault],
    never: &[Target],
    searches: &Searches,
) -> Result<(), Error> {
    if faults.is_empty() && never.is_empty() {
        output::warning("no certificate was written, since no fault and no state was ruled out");
        return Ok(());
    }
    match searches.run(|checker| checker.certificate(system, faults, never)) {
        Ok(certificate) => {
            let json = serde_json::to_string(&certificate).expect("a certificate is strings, numbers and lists");
            output::write(Some(path), &(json + "\n"))
        }
        Err(error) => {
            output::warning(format!(
                "no certificate was written, though the verdicts stand: it is found without reductions, and {error}"
            ));
            Ok(())
        }
    }
}
