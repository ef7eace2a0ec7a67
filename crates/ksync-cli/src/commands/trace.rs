//! `ksync trace`.

use std::fmt;
use std::path::Path;

use ksync::format::Trace;
use ksync::msc::{Action, Diagram, Exchange, MessageId, Obstacle, Printable};
use ksync::{Chart, Execution, Fault, Network, Reason, ReplayError, Semantics};
use serde::Serialize;

use super::{JSON_VERSION, in_short, unless_plain};
use crate::args::TraceArgs;
use crate::exit::{Error, Exit};
use crate::input;
use crate::output::{BAD, GOOD};

/// The text report lists no more exchanges, and no more messages of one, than this.
const MOST_LISTED: usize = 20;

#[derive(Serialize)]
struct Analysis {
    version: u32,
    semantics: Semantics,
    #[serde(skip_serializing_if = "Option::is_none")]
    network: Option<Network>,
    #[serde(flatten)]
    chart: Option<ChartAnalysis>,
    /// In place of the analysis, on a network for which the paper defines none.
    #[serde(skip)]
    plain_diagram: Option<Diagram>,
    #[serde(skip_serializing_if = "Option::is_none")]
    replay: Option<Replay>,
}

#[derive(Serialize)]
struct ChartAnalysis {
    causal_delivery: bool,
    k: Option<usize>,
    least_k: Option<usize>,
    synchronous: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<String>,
    exchanges: Option<Vec<Vec<Action>>>,
    #[serde(skip)]
    diagram: Diagram,
    #[serde(skip)]
    lines: Vec<String>,
}

#[derive(Serialize)]
struct Replay {
    fits: bool,
    /// Counted from 0.
    #[serde(skip_serializing_if = "Option::is_none")]
    step: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<String>,
    faults: Vec<&'static str>,
}

pub fn trace(args: &TraceArgs) -> Result<Exit, Error> {
    args.showing.validate()?;
    input::protect(args.system.iter().chain([&args.file]), args.showing.output.as_deref())?;
    let trace = Trace::read(&input::open(Path::new(&args.file))?, args.property.as_deref())?;
    let system = (!args.system.is_empty())
        .then(|| input::load(&args.system, &args.reading))
        .transpose()?
        .map(|model| model.system);
    let system = system
        .map(|system| match (&trace.network, trace.semantics) {
            (Some(network), _) => args.reading.apply_network(&system.with_settings_of(network)),
            (None, Some(semantics)) => args.reading.apply_network(&system.with_semantics(semantics)),
            (None, None) => Ok(system),
        })
        .transpose()?;
    let network = system.as_ref().map_or_else(|| stated_network(&trace, args), |system| system.network().clone());
    network.check().map_err(|contradiction| Error::Usage(format!("with these options, {contradiction}")))?;
    let layout = match &system {
        Some(system) => system.layout().filter(|_| system.is_sync_defined()),
        None => network.is_plain().then_some(network.semantics),
    };
    if layout.is_none() && args.k.is_some() {
        return Err(Error::Usage(format!("-k asks about sync, but {}", Reason::NotDefined)));
    }

    let execution = system.map(|system| Execution::follow(&system, &trace.records));
    let replay = execution.as_ref().map(|execution| Replay::new(&trace, execution));
    let fits = replay.as_ref().is_none_or(|replay| replay.fits);
    let (chart, plain_diagram) = match (layout, execution) {
        (None, Some(Ok(execution))) => (None, Some(execution.diagram())),
        (_, execution) => match (trace.chart(), layout) {
            (Ok(chart), Some(layout)) => (Some(ChartAnalysis::new(chart, layout, args.k)), None),
            (Ok(chart), None) => (None, Some(Diagram::new(chart))),
            // The replay has named a step that is no later.
            (Err(_), _) if matches!(execution, Some(Err(_))) => (None, None),
            (Err(error), _) => return Err(error.into()),
        },
    };
    let semantics = layout.unwrap_or(network.semantics);
    let analysis =
        Analysis { version: JSON_VERSION, semantics, network: unless_plain(&network), chart, plain_diagram, replay };
    let diagram = || analysis.chart.as_ref().map(|chart| chart.diagram.clone()).or(analysis.plain_diagram.clone());
    args.showing.show(&analysis, &analysis, diagram)?;
    Ok(if fits && analysis.chart.is_none_or(|chart| chart.synchronous) { Exit::Fine } else { Exit::Violated })
}

/// What the options and the report say, when there is no system to ask.
fn stated_network(trace: &Trace, args: &TraceArgs) -> Network {
    args.reading.network(trace.network.clone().unwrap_or_else(|| Network::new(trace.semantics.unwrap_or_default())))
}

impl ChartAnalysis {
    fn new(chart: Chart, semantics: Semantics, given_k: Option<usize>) -> Self {
        let (exchanges, least_k) = (chart.exchanges(semantics).ok(), chart.least_k(semantics).ok());
        let obstacle = chart.split(given_k.unwrap_or(usize::MAX), semantics).err();
        let culprits = match &obstacle {
            Some(Obstacle::NotCausal(violation)) => violation.messages(),
            Some(Obstacle::RsCycle(cycle)) => cycle.messages.clone(),
            Some(Obstacle::TooLarge(messages)) => messages.clone(),
            _ => Vec::new(),
        };
        let actions = |exchange: &Exchange| exchange.events.iter().map(|&event| chart.action(event)).collect();
        let reason = obstacle.as_ref().map(ToString::to_string);
        Self {
            causal_delivery: !matches!(obstacle, Some(Obstacle::NotCausal(_))),
            k: given_k.or(least_k),
            least_k,
            synchronous: obstacle.is_none(),
            exchanges: exchanges.as_ref().map(|exchanges| exchanges.iter().map(actions).collect()),
            lines: exchanges
                .iter()
                .flatten()
                .take(MOST_LISTED)
                .map(|exchange| describe(&chart, &exchange.messages))
                .collect(),
            diagram: reason.iter().fold(Diagram::new(chart).highlight(culprits), |diagram, reason| {
                diagram.caption(format!("See the marked messages: {reason}."))
            }),
            reason,
        }
    }
}

fn describe(chart: &Chart, messages: &[MessageId]) -> String {
    let one = |&id: &MessageId| {
        let message = chart.message(id);
        let [sender, receiver] = [message.sender, message.receiver].map(|process| Printable(chart.name(process)));
        format!(
            "{} from {sender} to {receiver}{}",
            Printable(&message.label),
            if message.receive.is_none() { " (unmatched)" } else { "" }
        )
    };
    let more = (messages.len() > MOST_LISTED).then(|| format!("and {} more", messages.len() - MOST_LISTED));
    messages.iter().take(MOST_LISTED).map(one).chain(more).collect::<Vec<_>>().join(", ")
}

impl Replay {
    fn new(trace: &Trace, execution: &Result<Execution, ReplayError>) -> Self {
        match execution {
            Ok(execution) => {
                let faults =
                    [(Fault::Deadlock, "deadlock"), (Fault::Orphan, "orphan"), (Fault::Unspecified, "unspecified")];
                let faults =
                    faults.into_iter().filter(|&(fault, _)| execution.end().has(fault)).map(|(_, name)| name).collect();
                Self { fits: true, step: None, reason: None, faults }
            }
            Err(error) => {
                let line = trace.line(error.position()).map(|line| format!("line {line}: ")).unwrap_or_default();
                let reason = format!("{error} ({line}{})", trace.records[error.position()]);
                Self { fits: false, step: Some(error.position()), reason: Some(reason), faults: Vec::new() }
            }
        }
    }
}

impl fmt::Display for Analysis {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut row = |name: &str, is_good: bool, value: &str| {
            let style = if is_good { GOOD } else { BAD };
            writeln!(f, "{name:16} {style}{value}{style:#}")
        };
        if let Some(chart) = &self.chart {
            let verdict = if chart.causal_delivery { "holds" } else { "violated" };
            row("causal delivery", chart.causal_delivery, &format!("{verdict} with {} queues", self.semantics))?;
            row("least k", chart.synchronous, &chart.least_k.map_or("none".to_owned(), |k| k.to_string()))?;
        }
        if let Some(Replay { fits, reason, faults, .. }) = &self.replay {
            let ending = if faults.is_empty() {
                String::new()
            } else {
                format!(", and it ends in a fault: {}", faults.join(", "))
            };
            row("replay", *fits, &reason.clone().unwrap_or(format!("every step fits{ending}")))?;
        }
        let Some(ChartAnalysis { exchanges, lines, diagram, .. }) = &self.chart else {
            let Some(diagram) = &self.plain_diagram else { return Ok(()) };
            let network = in_short(self.semantics, self.network.as_ref());
            return write!(
                f,
                "\nThe network has {network}, so there is no causal delivery or k to speak of.\n\n{diagram}"
            );
        };
        if let Some(exchanges) = exchanges {
            writeln!(f, "\nExchanges: {}", exchanges.len())?;
            lines.iter().zip(1..).try_for_each(|(line, number)| writeln!(f, "{number:4}. {line}"))?;
            if exchanges.len() > lines.len() {
                writeln!(f, "      and {} more; --json has them all", exchanges.len() - lines.len())?;
            }
        }
        write!(f, "\n{diagram}")
    }
}
