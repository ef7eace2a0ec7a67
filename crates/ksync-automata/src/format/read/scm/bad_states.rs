//! The groups of `bad_states` at the end of an SCM file.

use ksync_msc::ProcessId;

use super::expression::{self, Expression};
use super::number::number;
use crate::format::read::cursor::Cursor;
use crate::format::read::linker::Linker;
use crate::format::read::model::BadStates;
use crate::format::{Cause, ReadError};
use crate::{StateId, UnknownName};

/// Reads one group, from its opening bracket.
pub(super) fn group(cursor: &mut Cursor<'_>, linker: &mut Linker<'_>) -> Result<(), ReadError> {
    let offset = cursor.offset;
    cursor.expect("(")?;

    let mut group = BadStates::new();
    let mut is_control_only = true;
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
            is_control_only &= expression::data(cursor)? == Expression::True;
        }
        group.push((ProcessId::new(process), states));
    }

    if cursor.eat_keyword("with")? {
        expression::queue_contents(cursor)?;
        is_control_only = false;
    }
    if !cursor.eat(")")? {
        return Err(cursor.expected("`in`, `automaton`, `with` or `)`"));
    }

    if is_control_only {
        linker.bad_states.push(group);
    } else {
        linker.unchecked_bad_states += 1;
        linker.warn(cursor.source, offset, "these bad states speak of queue contents or data, and are not checked");
    }
    Ok(())
}
