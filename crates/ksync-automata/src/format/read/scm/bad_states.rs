//! The groups of `bad_states` at the end of an SCM file.

use std::collections::HashSet;

use ksync_msc::ProcessId;

use super::expression::{self, Expression};
use super::network::Queues;
use super::number::number;
use super::pattern;
use crate::format::read::cursor::Cursor;
use crate::format::read::linker::Linker;
use crate::format::read::model::{BadStates, is_contradictory};
use crate::format::{Cause, ReadError};
use crate::{Matcher, QueueContents, StateId, UnknownName};

/// Reads one group, from its opening bracket. `messages` are those that the file declares or uses.
pub(super) fn group(
    cursor: &mut Cursor<'_>,
    queues: &Queues<'_>,
    messages: &HashSet<&str>,
    linker: &mut Linker<'_>,
) -> Result<(), ReadError> {
    let offset = cursor.offset;
    cursor.expect("(")?;

    let mut group = BadStates::new();
    let mut has_data = false;
    while cursor.eat_keyword("automaton")? {
        let name = cursor.word("the automaton's name")?;
        let automata = || linker.machines.iter().map(|machine| &machine.automaton);
        let Some((process, automaton)) = automata().enumerate().find(|(_, automaton)| *automaton.name == *name.text)
        else {
            let unknown = UnknownName::new(name.text, "automaton", automata().map(|automaton| &automaton.name));
            return Err(cursor.source.error(name.offset, Cause::Unknown(unknown)));
        };
        cursor.expect(":")?;

        let mut states = Vec::new();
        while states.is_empty() || cursor.at_keyword("in") {
            cursor.expect_keyword("in")?;
            let state = number(cursor, "a state's number")?;
            let Some(known) = automaton.states.get(state.text) else {
                let unknown = UnknownName::state(state.text, name.text, &automaton.states.names);
                return Err(cursor.source.error(state.offset, Cause::Unknown(unknown)));
            };
            states.push(StateId::new(known));
            cursor.expect(":")?;
            has_data |= expression::data(cursor)? != Expression::True;
        }
        group.push((ProcessId::new(process), states));
    }

    let contents = cursor
        .eat_keyword("with")?
        .then(|| queue_contents(cursor, queues, messages, linker.has_few_warnings()))
        .transpose()?;
    if !cursor.eat(")")? {
        return Err(cursor.expected("`in`, `automaton`, `with` or `)`"));
    }
    linker.unchecked_bad_states += usize::from(has_data || contents.is_some());
    let mut warn = |message: &str| linker.warn(cursor.source, offset, message);
    match contents {
        _ if has_data => warn("these bad states speak of data, and are not checked"),
        _ if is_contradictory(&group) => {
            warn("these bad states are not checked, since they put one automaton in two states at once");
            linker.unchecked_bad_states += usize::from(contents.is_none());
        }
        None => linker.bad_states.push(group),
        Some(Ok(contents)) => {
            if contents.has_impossible_part() {
                warn(&format!(
                    "these bad states cannot be ruled out, since each alternative of {}",
                    needs_parts(&contents)
                ));
            } else if !queues.could_spell(&contents) {
                warn(
                    "these bad states are impossible: the expression needs a message that is never sent on its channel",
                );
            }
            linker.queue_bad_states.push((group, contents));
        }
        Some(Err(cause)) => warn(&format!("these bad states are not checked, since {cause}")),
    }
    Ok(())
}

fn needs_parts(contents: &QueueContents) -> String {
    let count = if let QueueContents::Matching(queues, _) = contents { queues.len() } else { 1 };
    format!("the expression needs a part for each of the {count} channels, with `#` between them")
}

/// The inner error says why a well-formed expression cannot be what was meant. It would be proved never to match.
fn queue_contents(
    cursor: &mut Cursor<'_>,
    queues: &Queues<'_>,
    messages: &HashSet<&str>,
    suggests: bool,
) -> Result<Result<QueueContents, String>, ReadError> {
    let (pattern, named) = pattern::read(cursor)?;
    if let Some(word) = named.iter().find(|word| !messages.contains(word.text)) {
        let mut known: Vec<&str> = if suggests { messages.iter().copied().collect() } else { Vec::new() };
        known.sort_unstable();
        return Ok(Err(UnknownName::new(word.text, "message", known).to_string()));
    }
    Ok(queues.by_number.clone().map_err(str::to_owned).and_then(|queues| {
        let [usable, _] = Matcher::new(&pattern).usable_operands(queues.len().saturating_sub(1), |_, _| true);
        let contents = QueueContents::Matching(queues, pattern);
        if usable > 0 { Ok(contents) } else { Err(needs_parts(&contents)) }
    }))
}
