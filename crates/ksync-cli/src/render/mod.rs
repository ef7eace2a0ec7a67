//! Verdicts for people to read.

pub mod advice;
mod html;
mod idling;
mod text;

use ksync::msc::Printable;
use ksync::{GrowingQueue, Property, Reason, Report, Statistics, System, Verdict, Witness};

pub use self::html::Html;

/// Everything that a report says. `Display` gives it for a terminal.
pub struct Summary<'a> {
    pub system: &'a System,
    pub findings: Vec<Finding<'a>>,
    pub growing_queues: &'a [GrowingQueue],
    pub not_asked: &'a [Property],
    pub statistics: Statistics,
    pub scope: Scope,
    /// What to know about how the files were understood.
    pub note: Option<&'static str>,
    /// What to change, if the violations look harmless.
    pub hint: Option<String>,
}

/// What was asked. A command that got no choice of properties says what it leaves out.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Scope {
    PlainCheck,
    PlainVerify,
    Chosen,
}

/// One verdict, in words.
pub struct Finding<'a> {
    name: &'static str,
    pub verdict: &'a Verdict,
    /// One word for the verdict, and a clause on what it means.
    word: &'static str,
    meaning: String,
}

impl<'a> Finding<'a> {
    fn new(name: &'static str, verdict: &'a Verdict, if_holds: &str, if_violated: &str) -> Self {
        let (word, meaning) = match verdict {
            Verdict::Holds(_) => ("holds", if_holds.to_owned()),
            Verdict::Violated(_) => ("violated", if_violated.to_owned()),
            Verdict::Unknown(unknown) => ("unknown", unknown.to_string()),
        };
        Self { name, verdict, word, meaning }
    }

    pub fn of(report: &Report, property: Property, verdict: &'a Verdict) -> Self {
        let (least, given) = (report.least_k().unwrap_or(0), report.given_k());
        let (if_holds, if_violated): (&str, &str) = match (property, given) {
            (Property::Sync, None) => {
                (&format!("{}, and the least k is {least}", property.if_holds()), property.if_violated())
            }
            (Property::Sync, Some(k)) => {
                (&format!("{k}-synchronizable, and the least k is {least}"), &format!("not {k}-synchronizable"))
            }
            _ => (property.if_holds(), property.if_violated()),
        };
        Self::new(property.name(), verdict, if_holds, if_violated)
    }

    /// Says how many groups of bad states could not be checked, if that is why the verdict is unknown.
    pub fn with_unchecked(self, groups: usize) -> Self {
        match self.verdict {
            Verdict::Unknown(unknown) if unknown.reason == Reason::NotChecked => {
                let meaning = format!("the file has {groups} that cannot be checked, as the warnings say");
                Self { meaning, ..self }
            }
            _ => self,
        }
    }

    pub fn of_reach(verdict: &'a Verdict, pairs: &[String]) -> Self {
        let target = Printable(&pairs.join(" ")).to_string();
        let finding = Self::new(
            "reach",
            verdict,
            &format!("no execution gets to {target}"),
            &format!("an execution gets to {target}"),
        );
        match verdict {
            Verdict::Holds(_) => Self { word: "unreachable", ..finding },
            Verdict::Violated(_) => Self { word: "reached", ..finding },
            Verdict::Unknown(_) => finding,
        }
    }
}

impl<'a> Summary<'a> {
    /// The witnesses with the names of their properties. Those of faults come first, since they show bugs.
    pub fn witnesses(&self) -> Vec<(&'static str, &'a Witness)> {
        let mut witnesses: Vec<_> =
            self.findings.iter().filter_map(|finding| Some((finding.name, finding.verdict.witness()?))).collect();
        witnesses.sort_by_key(|&(name, _)| name == Property::Sync.name());
        witnesses
    }

    /// What stayed unknown, and which queues are the likely cause.
    fn doubt(&self) -> Option<String> {
        const MOST_QUEUES: usize = 6;
        let is_open = |finding: &&Finding<'_>| {
            matches!(finding.verdict, Verdict::Unknown(_)) && finding.name != Property::Sync.name()
        };
        let open: Vec<&str> = self.findings.iter().filter(is_open).map(|finding| finding.name).collect();
        let mut queues: Vec<String> = self.growing_queues.iter().take(MOST_QUEUES).map(ToString::to_string).collect();
        if self.growing_queues.len() > MOST_QUEUES {
            queues.push(format!("and {} more", self.growing_queues.len() - MOST_QUEUES));
        }
        (!open.is_empty() && !queues.is_empty()).then(|| {
            format!("Neither reached nor ruled out: {}.\nThe queues that grow: {}.", open.join(", "), queues.join(", "))
        })
    }

    /// What it means that `sync` alone is violated.
    fn reassurance(&self) -> Option<String> {
        let mut others = self.findings.iter().filter(|finding| finding.name != Property::Sync.name()).peekable();
        let is_otherwise_right = others.peek().is_some() && others.all(|finding| finding.verdict.holds());
        (is_otherwise_right && !self.witnesses().is_empty()).then(|| {
            "That sync is violated is no bug in the protocol: it only says how far messages can cross.\n\
             Everything else that was asked holds, for queues of any length."
                .to_owned()
        })
    }

    fn heading(&self) -> String {
        heading(self.system, self.statistics)
    }

    /// What the proofs rest on, one sentence for each different argument, and what they amount to.
    fn grounds(&self) -> Vec<String> {
        let mut proofs: Vec<(&ksync::Proof, Vec<&str>)> = Vec::new();
        for finding in &self.findings {
            let Verdict::Holds(proof) = finding.verdict else { continue };
            match proofs.iter_mut().find(|(other, _)| *other == proof) {
                Some((_, names)) => names.push(finding.name),
                None => proofs.push((proof, vec![finding.name])),
            }
        }
        proofs
            .into_iter()
            .map(|(proof, names)| format!("Proof of {}: {proof}.", names.join(", ")))
            .chain(self.not_asked.iter().map(|property| format!("Not asked for, and so not checked: {property}.")))
            .chain(self.note.map(str::to_owned))
            .chain(self.reassurance())
            .chain(self.doubt())
            .collect()
    }
}

/// What was searched, and on which network.
pub fn heading(system: &System, Statistics { states, .. }: Statistics) -> String {
    let plural = |count: usize, ending: &'static str| if count == 1 { "" } else { ending };
    let (processes, network) = (system.processes().len(), system.network());
    format!("{processes} process{}, {network}, {states} state{} searched", plural(processes, "es"), plural(states, "s"))
}
