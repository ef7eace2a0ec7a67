//! What the lines `.network` and `.channel` mean.

use std::collections::HashSet;

use ksync_msc::Semantics;

use super::syntax::Declaration;
use crate::format::read::cursor::Word;
use crate::format::read::linker::Linker;
use crate::format::{Cause, ReadError, Source};
use crate::{Channel, Network, QueueKind, UnknownName};

const QUEUE_WORDS: [&str; 4] = ["capacity", "lossy", "unordered", "duplicating"];
const NETWORK_WORDS: [&str; 3] = ["mailbox", "p2p", "crashes"];

#[derive(Default)]
struct Settings {
    kind: QueueKind,
    semantics: Option<Semantics>,
    max_crashes: Option<usize>,
}

pub(super) fn add<'a>(
    source: &'a Source,
    declarations: &[Declaration<'a>],
    linker: &mut Linker<'a>,
) -> Result<(), ReadError> {
    let (mut common, mut network, mut names) = (Settings::default(), Network::default(), HashSet::new());
    for declaration in declarations {
        let Some(name) = declaration.channel else {
            common.read(source, declaration)?;
            continue;
        };
        if !names.insert(name.text) {
            return Err(source.error(name.offset, Cause::Duplicate(name.text.into())));
        }
        let mut own = Settings::default();
        own.read(source, declaration)?;
        network.channels.push(Channel::of_kind(name.text.into(), own.kind));
        linker.declared_channels.push((source, name));
    }

    let Some(first) = declarations.first() else { return Ok(()) };
    let network = Network { max_crashes: common.max_crashes, ..network }.with_kind(common.kind);
    network.check().map_err(|contradiction| {
        let is_blamed =
            |line: &&Declaration<'_>| line.channel.map(|name| name.text) == contradiction.channel.as_deref();
        let offset = declarations.iter().rfind(is_blamed).unwrap_or(first).offset;
        source.error(offset, Cause::Unsupported(contradiction.to_string()))
    })?;
    common.semantics.into_iter().try_for_each(|semantics| linker.state(semantics, source, first.offset))?;
    if network.is_plain() { Ok(()) } else { linker.add_network(network, source, first.offset) }
}

impl Settings {
    fn read(&mut self, source: &Source, declaration: &Declaration<'_>) -> Result<(), ReadError> {
        let (mut words, is_network) = (declaration.words.iter(), declaration.channel.is_none());
        while let Some(word) = words.next() {
            let mut number = || {
                let next = words.next();
                let cause = format!("`{}` is followed by a whole number, on the same line", word.text);
                let number = next.and_then(|next| next.text.parse().ok());
                number.ok_or_else(|| source.error(next.unwrap_or(word).offset, Cause::Syntax(cause)))
            };
            match word.text {
                "lossy" => self.kind.is_lossy = true,
                "unordered" => self.kind.is_unordered = true,
                "duplicating" => self.kind.is_duplicating = true,
                "capacity" => set_once(&mut self.kind.capacity, number()?, source, word)?,
                "crashes" if is_network => set_once(&mut self.max_crashes, number()?, source, word)?,
                "mailbox" if is_network => set_once(&mut self.semantics, Semantics::Mailbox, source, word)?,
                "p2p" if is_network => set_once(&mut self.semantics, Semantics::P2p, source, word)?,
                other => {
                    let known = QUEUE_WORDS.iter().chain(NETWORK_WORDS.iter().filter(|_| is_network));
                    let expected = if is_network { "setting of a network" } else { "setting of a channel" };
                    return Err(source.error(word.offset, Cause::Unknown(UnknownName::new(other, expected, known))));
                }
            }
        }
        Ok(())
    }
}

fn set_once<T: Copy + PartialEq>(
    setting: &mut Option<T>,
    value: T,
    source: &Source,
    word: &Word<'_>,
) -> Result<(), ReadError> {
    if *setting.get_or_insert(value) == value {
        return Ok(());
    }
    Err(source.error(word.offset, Cause::Syntax(format!("this `{}` contradicts an earlier word", word.text))))
}
