//! A model as text that ksync reads: processes `0`, `1`, …, states `s0`, `s1`, …, labels `m0`, … and channels `c0`, ….

use std::collections::BTreeSet;

use crate::model::{Act, Machine, Medium, Model};

fn list(items: impl Iterator<Item = String>) -> String {
    format!("[{}]", items.collect::<Vec<_>>().join(", "))
}

fn number(number: Option<usize>) -> String {
    number.map_or("null".to_owned(), |number| number.to_string())
}

impl Model {
    /// The whole model in JSON.
    pub fn to_json(&self) -> String {
        let medium = |Medium { capacity, lossy, unordered, duplicating }| {
            let capacity = number(capacity);
            format!(
                r#""capacity": {capacity}, "lossy": {lossy}, "unordered": {unordered}, "duplicating": {duplicating}"#
            )
        };
        format!(
            r#"{{"version": 4, "semantics": "{}", {}, "max_crashes": {}, "channels": {}, "processes": {}}}"#,
            if self.mailbox { "mailbox" } else { "p2p" },
            medium(self.all_queues),
            number(self.max_crashes),
            list(self.channels.iter().enumerate().map(|(at, &own)| format!(r#"{{"name": "c{at}", {}}}"#, medium(own)))),
            list(self.machines.iter().enumerate().map(|(name, machine)| self.process_json(name, machine))),
        )
    }

    fn process_json(&self, name: usize, machine: &Machine) -> String {
        let edge = |&(source, act, target): &(usize, Act, usize)| {
            let kind = if act.is_receive() { "receive" } else { "send" };
            let effect = match act {
                Act::Send(peer, label) | Act::Receive(peer, label) => {
                    format!(r#""{kind}", "peer": "{peer}", "message": "m{label}""#)
                }
                Act::SendOn(on, label) | Act::ReceiveOn(on, label) => {
                    format!(r#""{kind}", "channel": "c{on}", "message": "m{label}""#)
                }
                Act::Tau => r#""internal""#.to_owned(),
            };
            format!(r#"{{"from": "s{source}", "kind": {effect}, "to": "s{target}"}}"#)
        };
        let rule = |&(_, state, label): &(usize, usize, Option<usize>)| match label {
            Some(label) => format!(r#"{{"state": "s{state}", "messages": ["m{label}"]}}"#),
            None => format!(r#"{{"state": "s{state}", "others": true}}"#),
        };
        let [defer, ignore] =
            [&self.defers, &self.ignores].map(|rules| list(rules.iter().filter(|rule| rule.0 == name).map(rule)));
        let crashes = self.crashes.iter().filter(|crash| crash.0 == name);
        let crashes = list(crashes.map(|(_, from, to)| format!(r#"{{"from": "s{from}", "to": "s{to}"}}"#)));
        let accepting =
            list(machine.accepting.iter().collect::<BTreeSet<_>>().iter().map(|state| format!(r#""s{state}""#)));
        let edges = list(machine.edges.iter().map(edge));
        format!(
            r#"{{"name": "{name}", "initial": "s0", "states": {accepting}, "accepting": {accepting}, "transitions": {edges},
                "crashes": {crashes}, "defer": {defer}, "ignore": {ignore}}}"#
        )
    }

    /// The model in `.fsa`. If it is [plain](Model::is_plain), the text does not say whether it has mailboxes.
    pub fn to_fsa(&self) -> String {
        let words = |Medium { capacity, lossy, unordered, duplicating }| {
            let words = [(lossy, " lossy"), (unordered, " unordered"), (duplicating, " duplicating")];
            let words: String = words.into_iter().filter(|word| word.0).map(|word| word.1).collect();
            words + &capacity.map(|most| format!(" capacity {most}")).unwrap_or_default()
        };
        let mut lines = Vec::new();
        if !self.is_plain() {
            let crashes = self.max_crashes.map(|most| format!(" crashes {most}")).unwrap_or_default();
            lines.push(format!(
                ".network {}{}{crashes}",
                if self.mailbox { "mailbox" } else { "p2p" },
                words(self.all_queues)
            ));
            lines.extend(self.channels.iter().enumerate().map(|(at, &own)| format!(".channel c{at}{}", words(own))));
        }
        for (process, machine) in self.machines.iter().enumerate() {
            lines.push(".outputs\n.state graph".to_owned());
            lines.extend(machine.edges.iter().map(|&(source, act, target)| match act {
                Act::Send(to, label) => format!("s{source} {to} ! m{label} s{target}"),
                Act::Receive(from, label) => format!("s{source} {from} ? m{label} s{target}"),
                Act::SendOn(on, label) => format!("s{source} c{on} ! m{label} s{target}"),
                Act::ReceiveOn(on, label) => format!("s{source} c{on} ? m{label} s{target}"),
                Act::Tau => format!("s{source} tau s{target}"),
            }));
            let crashes = self.crashes.iter().filter(|crash| crash.0 == process);
            lines.extend(crashes.map(|(_, from, to)| format!("s{from} crash s{to}")));
            lines.push(".marking s0".to_owned());
            lines.extend(machine.accepting.iter().map(|state| format!(".accepting s{state}")));
            for (directive, rules) in [(".defer", &self.defers), (".ignore", &self.ignores)] {
                let spelt = |label: Option<usize>| label.map_or("*".to_owned(), |label| format!("m{label}"));
                let own = rules.iter().filter(|rule| rule.0 == process);
                lines.extend(own.map(|&(_, state, label)| format!("{directive} s{state} {}", spelt(label))));
            }
            lines.push(".end".to_owned());
        }
        lines.into_iter().map(|line| line + "\n").collect()
    }
}
