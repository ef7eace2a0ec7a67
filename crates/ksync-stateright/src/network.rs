//! Reading stateright's networks.

use std::hash::Hash;

use stateright::actor::{Envelope, Network};

/// What is on the network, each queue in its order. `Network::iter_all` does not keep to that.
pub(crate) fn envelopes<M: Clone + Ord + Hash>(network: &Network<M>) -> Vec<Envelope<M>> {
    let mut all: Vec<Envelope<M>> = match network {
        Network::Ordered(queues) => {
            let queues = queues
                .iter()
                .flat_map(|(&(src, dst), queue)| queue.iter().map(move |msg| Envelope { src, dst, msg: msg.clone() }));
            return queues.collect();
        }
        Network::UnorderedDuplicating(set, _) => set.iter().cloned().collect(),
        Network::UnorderedNonDuplicating(counts) => {
            counts.iter().flat_map(|(envelope, &count)| vec![envelope.clone(); count]).collect()
        }
    };
    all.sort_unstable();
    all
}

pub(crate) fn is_ordered<M: Eq + Hash>(network: &Network<M>) -> bool {
    matches!(network, Network::Ordered(_))
}

pub(crate) fn is_duplicating<M: Eq + Hash>(network: &Network<M>) -> bool {
    matches!(network, Network::UnorderedDuplicating(..))
}
