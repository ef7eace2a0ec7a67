//! The report in a terminal.

use std::fmt;

use ksync::{Reason, Verdict, Violation, Witness};

use super::{Scope, Summary, advice};
use crate::liveness;
use crate::output::{BAD, DOUBTFUL, GOOD, HEADING};

/// Of more processes than this, the rest are only counted.
const MOST_PROCESSES: usize = 12;

impl fmt::Display for Summary<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}\n", self.heading())?;
        let width = self.findings.iter().map(|finding| finding.word.len()).max().unwrap_or(0);
        for finding in &self.findings {
            let style = match finding.verdict {
                Verdict::Holds(_) => GOOD,
                Verdict::Violated(_) => BAD,
                Verdict::Unknown(_) => DOUBTFUL,
            };
            writeln!(f, "{:12} {style}{:width$}{style:#}  {}", finding.name, finding.word, finding.meaning)?;
        }
        let mut notes =
            [self.grounds(), advice::on_limits(self.findings.iter().map(|finding| finding.verdict))].concat();
        if self.scope == Scope::PlainCheck {
            notes.extend(
                (!self.system.is_sync_defined())
                    .then(|| format!("There is no verdict on sync: {}.", Reason::NotDefined)),
            );
            notes.push(advice::ON_VERIFY.to_owned());
        }
        if !notes.is_empty() {
            writeln!(f, "\n{}", notes.join("\n"))?;
        }
        let witnesses = self.witnesses();
        for (at, &(name, witness)) in witnesses.iter().enumerate() {
            write!(f, "\n{HEADING}Witness for {name}{HEADING:#}")?;
            // Every fault also starves a process or loses a message, and one diagram of it is enough.
            let is_consequence = matches!(
                witness.violation(),
                Violation::Starved(_) | Violation::Undeliverable(_) | Violation::OutOfReach | Violation::Stopped
            );
            let has_same_steps = |other: &Witness| other.execution().steps() == witness.execution().steps();
            match witnesses[..at].iter().find(|(_, other)| is_consequence && has_same_steps(other)) {
                Some((earlier, _)) => writeln!(f, ": the same execution as for {earlier}.\n{}", witness.explanation())?,
                None => write!(f, "\n\n{witness}")?,
            }
            write_end(witness, f)?;
        }
        self.hint.iter().try_for_each(|hint| writeln!(f, "\n{hint}"))?;
        if self.scope == Scope::PlainVerify { writeln!(f, "\n{}", liveness::advice(self.system)) } else { Ok(()) }
    }
}

/// Who else is stuck, and how.
fn write_end(witness: &Witness, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    let (end, system) = (witness.execution().end(), witness.execution().system());
    if *witness.violation() == Violation::Deadlock {
        let mut processes: Vec<_> = system.processes().collect();
        processes.sort_by_key(|&process| system.process(process).is_final(end.state(process)));
        writeln!(f)?;
        processes.iter().take(MOST_PROCESSES).try_for_each(|&process| writeln!(f, "- {}", end.situation(process)))?;
        if processes.len() > MOST_PROCESSES {
            writeln!(f, "- and {} more; --report shows them all", processes.len() - MOST_PROCESSES)?;
        }
    }
    advice::on_idling(witness).iter().try_for_each(|hint| writeln!(f, "\n{hint}"))
}
