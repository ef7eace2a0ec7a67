//! Networks and channels. One that has only a capacity and loss is written with only those keys.
//!
//! A compact format, such as postcard, has no field names, so what it stored earlier can only be read if there are no
//! further fields. There, the later settings can be stored only as part of a system, which has a version.

use ksync_msc::{Name, Semantics};
use serde::ser::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::{Channel, Network, QueueKind};

const NEEDS_A_SYSTEM: &str = "in a compact format, such a network can only be stored as part of a system";

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, rename = "Channel")]
pub(super) struct StoredChannel {
    pub(super) name: Name,
    #[serde(default)]
    capacity: Option<usize>,
    #[serde(default)]
    lossy: bool,
    #[serde(default)]
    unordered: bool,
    #[serde(default)]
    duplicating: bool,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields, rename = "Channel")]
struct EarlierChannel {
    name: Name,
    #[serde(default)]
    capacity: Option<usize>,
    #[serde(default)]
    lossy: bool,
}

#[derive(Serialize, Deserialize)]
#[serde(rename = "Network")]
struct StoredNetwork {
    semantics: Semantics,
    capacity: Option<usize>,
    lossy: bool,
    channels: Vec<Channel>,
    #[serde(default)]
    unordered: bool,
    #[serde(default)]
    duplicating: bool,
    #[serde(default)]
    max_crashes: Option<usize>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename = "Network")]
struct EarlierNetwork {
    semantics: Semantics,
    capacity: Option<usize>,
    lossy: bool,
    channels: Vec<Channel>,
}

fn is_earlier(kind: QueueKind) -> bool {
    !kind.is_rendezvous() && !kind.is_unordered && !kind.is_duplicating
}

impl Network {
    /// Whether version 3 of a stored system can hold it.
    pub(super) fn has_only_capacity_and_loss(&self) -> bool {
        self.max_crashes.is_none()
            && is_earlier(self.asked_of(None))
            && self.channels.iter().all(|channel| is_earlier(channel.own_kind()))
    }
}

impl From<&Channel> for StoredChannel {
    fn from(channel: &Channel) -> Self {
        let QueueKind { capacity, is_lossy, is_unordered, is_duplicating } = channel.own_kind();
        Self {
            name: channel.name.clone(),
            capacity,
            lossy: is_lossy,
            unordered: is_unordered,
            duplicating: is_duplicating,
        }
    }
}

impl From<&StoredChannel> for Channel {
    fn from(&StoredChannel { ref name, capacity, lossy, unordered, duplicating }: &StoredChannel) -> Self {
        let kind = QueueKind { capacity, is_lossy: lossy, is_unordered: unordered, is_duplicating: duplicating };
        Self::of_kind(name.clone(), kind)
    }
}

impl Serialize for Channel {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let stored = StoredChannel::from(self);
        if is_earlier(self.own_kind()) {
            EarlierChannel { name: stored.name, capacity: stored.capacity, lossy: stored.lossy }.serialize(serializer)
        } else if serializer.is_human_readable() {
            stored.serialize(serializer)
        } else {
            Err(S::Error::custom(NEEDS_A_SYSTEM))
        }
    }
}

impl<'de> Deserialize<'de> for Channel {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        if deserializer.is_human_readable() {
            return StoredChannel::deserialize(deserializer).map(|stored| Self::from(&stored));
        }
        let EarlierChannel { name, capacity, lossy } = EarlierChannel::deserialize(deserializer)?;
        Ok(Self::of_kind(name, QueueKind { capacity, is_lossy: lossy, ..QueueKind::default() }))
    }
}

impl Serialize for Network {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let QueueKind { capacity, is_lossy: lossy, is_unordered: unordered, is_duplicating: duplicating } =
            self.asked_of(None);
        let (semantics, channels, max_crashes) = (self.semantics, self.channels.clone(), self.max_crashes);
        if self.has_only_capacity_and_loss() {
            EarlierNetwork { semantics, capacity, lossy, channels }.serialize(serializer)
        } else if serializer.is_human_readable() {
            StoredNetwork { semantics, capacity, lossy, channels, unordered, duplicating, max_crashes }
                .serialize(serializer)
        } else {
            Err(S::Error::custom(NEEDS_A_SYSTEM))
        }
    }
}

impl<'de> Deserialize<'de> for Network {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let stored = if deserializer.is_human_readable() {
            StoredNetwork::deserialize(deserializer)?
        } else {
            let EarlierNetwork { semantics, capacity, lossy, channels } = EarlierNetwork::deserialize(deserializer)?;
            StoredNetwork {
                semantics,
                capacity,
                lossy,
                channels,
                unordered: false,
                duplicating: false,
                max_crashes: None,
            }
        };
        let StoredNetwork { semantics, capacity, lossy, channels, unordered, duplicating, max_crashes } = stored;
        let kind = QueueKind { capacity, is_lossy: lossy, is_unordered: unordered, is_duplicating: duplicating };
        Ok(Self { channels, max_crashes, ..Self::new(semantics) }.with_kind(kind))
    }
}
