//! Transitions and records.

use ksync_msc::{Kind, Name};
use serde::ser::SerializeStruct;
use serde::{Deserialize, Serialize, Serializer};

use crate::{Effect, Record};

#[derive(Clone, Serialize, Deserialize)]
#[serde(into = "StoredEdge", try_from = "StoredEdge")]
pub(super) struct Edge(pub(super) Name, pub(super) Effect<Name, Name>, pub(super) Name);

#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename = "Transition")]
struct StoredEdge {
    from: Name,
    kind: StoredKind,
    #[serde(default)]
    peer: Option<Name>,
    #[serde(default)]
    message: Option<Name>,
    to: Name,
}

/// A transition of version 3, which may name a channel in place of a peer.
#[derive(Clone, Serialize, Deserialize)]
#[serde(into = "StoredRoutedEdge", try_from = "StoredRoutedEdge")]
pub(super) enum RoutedEdge {
    Direct(Edge),
    /// The peer of its effect is the channel.
    OnChannel(Edge),
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename = "Transition")]
struct StoredRoutedEdge {
    from: Name,
    kind: StoredKind,
    #[serde(default)]
    peer: Option<Name>,
    #[serde(default)]
    channel: Option<Name>,
    #[serde(default)]
    message: Option<Name>,
    to: Name,
}

/// Unknown fields pass, since logs carry timestamps and the like.
#[derive(Deserialize)]
#[serde(rename = "Record")]
pub(crate) struct StoredRecord {
    process: Name,
    kind: StoredKind,
    #[serde(default)]
    peer: Option<Name>,
    #[serde(default)]
    message: Option<Name>,
    #[serde(default)]
    to: Option<Name>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum StoredKind {
    Send,
    Receive,
    Internal,
}

/// Writes the fields that an edge and a record share. `to` is an option only in a record.
///
/// A format for people leaves out what is absent. A compact one, such as postcard, may have no field names, and then
/// reads back only if every field is there.
fn serialize_step<S: Serializer>(
    serializer: S,
    name: &'static str,
    (first_key, first): (&'static str, &Name),
    (kind, peer, message): (&StoredKind, &Option<Name>, &Option<Name>),
    (to, has_to): (&impl Serialize, bool),
) -> Result<S::Ok, S::Error> {
    let keeps_all = !serializer.is_human_readable();
    let has_message = keeps_all || message.is_some();
    let has_to = keeps_all || has_to;

    let mut fields = serializer.serialize_struct(name, 2 + 2 * usize::from(has_message) + usize::from(has_to))?;
    fields.serialize_field(first_key, first)?;
    fields.serialize_field("kind", kind)?;
    if has_message {
        fields.serialize_field("peer", peer)?;
        fields.serialize_field("message", message)?;
    }
    if has_to {
        fields.serialize_field("to", to)?;
    }
    fields.end()
}

impl Serialize for StoredEdge {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Self { from, kind, peer, message, to } = self;
        serialize_step(serializer, "Transition", ("from", from), (kind, peer, message), (to, true))
    }
}

impl Serialize for StoredRoutedEdge {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let keeps_all = !serializer.is_human_readable();
        let mut optional = vec![("peer", &self.peer), ("channel", &self.channel), ("message", &self.message)];
        optional.retain(|(_, value)| keeps_all || value.is_some());
        let mut fields = serializer.serialize_struct("Transition", 3 + optional.len())?;
        fields.serialize_field("from", &self.from)?;
        fields.serialize_field("kind", &self.kind)?;
        optional.into_iter().try_for_each(|(key, value)| fields.serialize_field(key, value))?;
        fields.serialize_field("to", &self.to)?;
        fields.end()
    }
}

impl Serialize for StoredRecord {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Self { process, kind, peer, message, to } = self;
        serialize_step(serializer, "Record", ("process", process), (kind, peer, message), (to, to.is_some()))
    }
}

fn split(effect: Effect<Name, Name>) -> (StoredKind, Option<Name>, Option<Name>) {
    match effect {
        Effect::Send(peer, label) => (StoredKind::Send, Some(peer), Some(label)),
        Effect::Receive(peer, label) => (StoredKind::Receive, Some(peer), Some(label)),
        Effect::Internal => (StoredKind::Internal, None, None),
    }
}

fn join(kind: StoredKind, peer: Option<Name>, label: Option<Name>) -> Result<Effect<Name, Name>, &'static str> {
    match (kind, peer, label) {
        (StoredKind::Send, Some(peer), Some(label)) => Ok(Effect::new(Kind::Send, peer, label)),
        (StoredKind::Receive, Some(peer), Some(label)) => Ok(Effect::new(Kind::Receive, peer, label)),
        (StoredKind::Internal, None, None) => Ok(Effect::Internal),
        (StoredKind::Internal, ..) => Err("an internal step has no `peer` or `message`"),
        _ => Err("a send or a receive needs both `peer` and `message`"),
    }
}

impl From<Edge> for StoredEdge {
    fn from(Edge(from, effect, to): Edge) -> Self {
        let (kind, peer, message) = split(effect);
        Self { from, kind, peer, message, to }
    }
}

impl TryFrom<StoredEdge> for Edge {
    type Error = &'static str;

    fn try_from(edge: StoredEdge) -> Result<Self, Self::Error> {
        Ok(Self(edge.from, join(edge.kind, edge.peer, edge.message)?, edge.to))
    }
}

impl From<RoutedEdge> for StoredRoutedEdge {
    fn from(edge: RoutedEdge) -> Self {
        let is_on_channel = matches!(edge, RoutedEdge::OnChannel(_));
        let (RoutedEdge::Direct(edge) | RoutedEdge::OnChannel(edge)) = edge;
        let StoredEdge { from, kind, peer, message, to } = edge.into();
        let (peer, channel) = if is_on_channel { (None, peer) } else { (peer, None) };
        Self { from, kind, peer, channel, message, to }
    }
}

impl TryFrom<StoredRoutedEdge> for RoutedEdge {
    type Error = &'static str;

    fn try_from(
        StoredRoutedEdge { from, kind, peer, channel, message, to }: StoredRoutedEdge,
    ) -> Result<Self, Self::Error> {
        match (peer, channel) {
            (peer, None) => Edge::try_from(StoredEdge { from, kind, peer, message, to }).map(Self::Direct),
            (None, channel) => Edge::try_from(StoredEdge { from, kind, peer: channel, message, to })
                .map(Self::OnChannel)
                .map_err(|_| "a transition with a `channel` is a send or a receive, and needs a `message`"),
            (Some(_), Some(_)) => Err("a transition has a `peer` or a `channel`, and not both"),
        }
    }
}

impl From<Record> for StoredRecord {
    fn from(Record { process, effect, to }: Record) -> Self {
        let (kind, peer, message) = split(effect);
        Self { process, kind, peer, message, to }
    }
}

impl TryFrom<StoredRecord> for Record {
    type Error = &'static str;

    fn try_from(StoredRecord { process, kind, peer, message, to }: StoredRecord) -> Result<Self, Self::Error> {
        Ok(Self { process, effect: join(kind, peer, message)?, to })
    }
}
