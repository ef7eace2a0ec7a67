//! `ksync bounds`.

use std::fmt;

use ksync::msc::Printable;
use ksync::{Bound, QueueBounds, System, Verdict};

use crate::args::BoundsArgs;
use crate::exit::{Error, Exit};
use crate::input;
use crate::output::{BAD, DOUBTFUL, GOOD, HEADING};
use crate::render::{advice, heading};
use crate::search::Searches;
use crate::watchdog::Watchdog;

/// Of more loops than this, the others are only in the JSON.
const MOST_DRAWN: usize = 3;

struct Table<'a> {
    system: &'a System,
    bounds: &'a QueueBounds,
    /// On whether each queue has a bound.
    verdicts: &'a [Verdict],
}

pub fn bounds(args: &BoundsArgs) -> Result<Exit, Error> {
    args.showing.validate()?;
    input::protect(&args.files, args.showing.output.as_deref())?;
    let watchdog = Watchdog::start(&args.limits);
    let keys = |unknown| serde_json::json!({"queues": null, "stopped": unknown});
    let system = input::load_within(&args.files, &args.reading, &watchdog, args.showing.json, keys)?.system;
    let bounds = Searches::new(&args.limits, &watchdog).run(|checker| checker.queue_bounds(&system));
    let verdicts: Vec<Verdict> = bounds.queues.iter().map(|queue| queue.bound.clone().into()).collect();
    let first_loop = || Some(verdicts.iter().find_map(Verdict::witness)?.diagram());
    args.showing.show(Table { system: &system, bounds: &bounds, verdicts: &verdicts }, &bounds, first_loop)?;
    Ok(Exit::of(verdicts.iter()))
}

impl fmt::Display for Table<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}\n", heading(self.system, self.bounds.statistics))?;
        let names: Vec<String> = self.bounds.queues.iter().map(|queue| Printable(&queue.name).to_string()).collect();
        let Some(width) = names.iter().map(|name| name.chars().count()).max() else {
            return writeln!(f, "The system has no queue.");
        };
        for (name, queue) in names.iter().zip(&self.bounds.queues) {
            let style = match queue.bound {
                Bound::Exactly(..) => GOOD,
                Bound::Unbounded(_) => BAD,
                _ => DOUBTFUL,
            };
            writeln!(f, "{name:width$}  {style}{}{style:#}", queue.bound)?;
        }
        advice::on_limits(self.verdicts.iter()).iter().try_for_each(|advice| writeln!(f, "\n{advice}"))?;

        let mut loops = names.iter().zip(self.verdicts).filter_map(|(name, verdict)| Some((name, verdict.witness()?)));
        for (name, witness) in loops.by_ref().take(MOST_DRAWN) {
            write!(f, "\n{HEADING}How {name} grows{HEADING:#}\n\n{witness}")?;
        }
        if loops.next().is_some() { writeln!(f, "\n--json has the other loops.") } else { Ok(()) }
    }
}
