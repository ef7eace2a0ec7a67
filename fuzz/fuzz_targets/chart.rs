//! The analyses of charts, against the definitions.

#![no_main]

use ksync_decide::automata::msc::{Chart, Semantics};
use ksync_oracle::model::Act;
use ksync_oracle::{chart, generate};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let lines = generate::chart(bytes);
    let acts =
        lines.iter().enumerate().flat_map(|(process, line)| line.iter().map(move |&act| (process.to_string(), act)));
    let built = acts.fold(Chart::builder(), |builder, (process, act)| match act {
        Act::Send(peer, label) => builder.send(&process, &peer.to_string(), &label.to_string()),
        Act::Receive(peer, label) => builder.receive(&process, &peer.to_string(), &label.to_string()),
        Act::Tau | Act::SendOn(..) | Act::ReceiveOn(..) => builder,
    });
    let built = built.build().unwrap();
    for semantics in [Semantics::Mailbox, Semantics::P2p] {
        let is_causal = chart::causal_delivery(&lines, semantics == Semantics::Mailbox);
        assert_eq!(built.causal_delivery(semantics).is_ok(), is_causal);
        assert_eq!(built.least_k(semantics).ok(), chart::least_k(&lines).filter(|_| is_causal));
    }
});
