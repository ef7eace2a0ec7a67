//! Borderline violations, and the detour through π that makes them k-synchronous.

use std::collections::BTreeSet;

use super::{ExtendedGraph, KExchange, Vertex, addressee, is_matched, post, pre, sender};
use crate::{Action, Chart, Dependency, EventId, MessageId, Name, Semantics};

/// The name of the process that holds the deviated message.
pub const PI: &str = "π";

/// The label of a message to or from π: `(q,m)`, with the other end of the original message and its label.
///
/// Corrected: the message from π is tagged too, with the original sender.
pub fn tag(peer: &str, label: &str) -> String {
    format!("({},{label})", peer.replace('%', "%25").replace(',', "%2C"))
}

pub(super) fn untag(tagged: &str) -> Option<(Name, Name)> {
    let (peer, label) = tagged.strip_prefix('(')?.strip_suffix(')')?.split_once(',')?;
    Some((peer.replace("%2C", ",").replace("%25", "%").into(), label.into()))
}

/// The receive of a message, if nothing follows it.
fn last_receive(chart: &Chart, message: MessageId) -> Option<EventId> {
    let message = chart.message(message);
    message.receive.filter(|receive| chart.line(message.receiver).last() == Some(receive))
}

/// Whether the chart is that of a borderline violation e·r, with r the receive of this message: an execution that is
/// not k-synchronizable, though e is.
pub fn is_borderline_violation(chart: &Chart, message: MessageId, k: usize, semantics: Semantics) -> bool {
    let without = |receive| {
        Chart::from_actions(chart.events().filter(|&event| event != receive).map(|event| chart.action(event))).ok()
    };
    chart.causal_delivery(semantics).is_ok()
        && !chart.is_k_synchronous(k, semantics)
        && last_receive(chart, message).and_then(without).is_some_and(|prefix| prefix.is_k_synchronous(k, semantics))
}

/// A chart in which one message goes to π, and is passed on as the last thing that its receiver does.
///
/// Corrected: this is a chart and not an execution, since π may have to send before unmatched messages do.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Deviated {
    chart: Chart,
    start: MessageId,
    stop: MessageId,
}

impl Deviated {
    /// deviate(e·r), with r the receive of this message. `None` unless that is last on its line and no process is named
    /// π.
    pub fn new(original: &Chart, message: MessageId) -> Option<Self> {
        let receive =
            last_receive(original, message).filter(|_| original.processes().all(|p| &**original.name(p) != PI))?;
        let (p, q, label) = (sender(original, message), addressee(original, message), &original.message(message).label);
        let (outward, onward) = (tag(q, label), tag(p, label));
        let actions = original.events().filter(|&event| event != receive).flat_map(|event| {
            match event == original.message(message).send {
                true => vec![Action::send(p, PI, &outward), Action::receive(PI, p, &outward)],
                false => vec![original.action(event)],
            }
        });
        Self::from_chart(
            Chart::from_actions(actions.chain([Action::send(PI, q, &onward), Action::receive(q, PI, &onward)])).ok()?,
        )
    }

    /// A chart of the instrumented system, if it has this form.
    pub fn from_chart(chart: Chart) -> Option<Self> {
        let involved: Vec<MessageId> = chart
            .messages()
            .filter(|&v| [sender(&chart, v), addressee(&chart, v)].iter().any(|p| &***p == PI))
            .collect();
        let [start, stop] = involved[..] else { return None };
        let (q, label) = untag(&chart.message(start).label)?;
        let is_detour = chart.line(chart.message(start).receiver)
            == [chart.message(start).receive?, chart.message(stop).send]
            && &**addressee(&chart, start) == PI
            && *addressee(&chart, stop) == q
            && *chart.message(stop).label == tag(sender(&chart, start), &label)
            && last_receive(&chart, stop).is_some();
        is_detour.then_some(Self { chart, start, stop })
    }

    /// The chart.
    pub fn chart(&self) -> &Chart {
        &self.chart
    }

    /// v_start, the message to π.
    pub fn start(&self) -> MessageId {
        self.start
    }

    /// v_stop, the message from π.
    pub fn stop(&self) -> MessageId {
        self.stop
    }

    /// The inverse of [`Deviated::new`]: the chart with the two messages merged. `None` if there is no such chart,
    /// because the receive would match another send of the same label.
    pub fn original(&self) -> Option<Chart> {
        let (chart, (_, label)) = (&self.chart, untag(&self.chart.message(self.start).label)?);
        let (p, q) = (sender(chart, self.start), addressee(chart, self.stop));
        let actions = chart.events().filter(|&event| chart.event(event).message != self.stop).filter_map(|event| {
            match chart.event(event).message == self.start {
                true => (event == chart.message(self.start).send).then(|| Action::send(p, q, &label)),
                false => Some(chart.action(event)),
            }
        });
        let original = Chart::from_actions(actions.chain([Action::receive(q, p, &label)])).ok()?;
        let merged = original.event(original.events().last()?).message;
        (Self::new(&original, merged)?.chart == self.chart).then_some(original)
    }

    /// The chart as a word of exchanges that ends with v_stop, if it is one.
    pub fn word(&self) -> Option<Vec<KExchange>> {
        let mut word = KExchange::split(&self.chart)?;
        word.sort_by_key(|exchange| exchange.chart().messages().any(|v| &**sender(exchange.chart(), v) == PI));
        Some(word)
    }

    /// Lemma 3: the chart is causal, and no message that is sent after v_start is delivered ahead of v_stop.
    ///
    /// Under p2p only a message of the same pair can overtake, and an earlier unmatched one would block the queue.
    pub fn is_feasible(&self, semantics: Semantics) -> bool {
        let (chart, graph) = (&self.chart, ExtendedGraph::new(&self.chart, semantics));
        let later = graph.successors(&Vertex::Message(self.start), Dependency::SS);
        let is_in_the_way = |v: MessageId| match semantics {
            Semantics::Mailbox => is_matched(chart, v) && later.contains(&Vertex::Message(v)),
            Semantics::P2p => sender(chart, v) == sender(chart, self.start) && is_matched(chart, v) == (v > self.start),
        };
        let mut rivals =
            chart.messages().filter(|&v| v != self.stop && addressee(chart, v) == addressee(chart, self.stop));
        graph.satisfies_causal_delivery() && !rivals.any(is_in_the_way)
    }

    /// Post*(v_start) ∩ Pre*(v_stop): the component of the original message, which counts twice.
    pub fn component(&self) -> BTreeSet<MessageId> {
        let pi = [PI.into()].into();
        &post(&self.chart, &pi) & &pre(&self.chart, &pi)
    }

    /// Lemma 5, for a feasible k-synchronous chart: the component has an RS edge, or at least k + 2 vertices.
    ///
    /// Corrected: the RS edge from v_start to v_stop, which is always there, does not count.
    pub fn is_bad(&self, k: usize) -> bool {
        let (component, graph) = (self.component(), self.chart.conflict_graph());
        let mut rs_edges = graph
            .raw_edges()
            .iter()
            .filter(|edge| edge.weight == Dependency::RS)
            .map(|edge| [graph[edge.source()], graph[edge.target()]]);
        component.len() >= k.saturating_add(2)
            || rs_edges.any(|ends| ends != [self.start, self.stop] && ends.iter().all(|v| component.contains(v)))
    }
}
