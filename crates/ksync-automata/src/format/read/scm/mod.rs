//! SCM, the format of McScM and ReSCu. Data and loss are refused, since leaving them out would change the answers.

mod bad_states;
mod channels;
mod expression;
mod number;

use ksync_msc::{Kind, ProcessId, Semantics};

use self::channels::{Channels, Use};
use self::expression::Expression;
use self::number::number;
use crate::format::read::cursor::{Comments, Cursor, Word};
use crate::format::read::linker::{Linker, check_count};
use crate::format::read::machine::Machine;
use crate::format::{ReadError, Source};
use crate::{Automaton, Effect};

/// The state from which one of several initial states is chosen. SCM's own states are numbers.
const START: &str = "start";

struct Block<'a> {
    name: Word<'a>,
    initial: Vec<&'a str>,
    states: Vec<&'a str>,
    edges: Vec<(&'a str, Option<Use<'a>>, &'a str)>,
}

pub(super) fn read<'a>(source: &'a Source, linker: &mut Linker<'a>) -> Result<(), ReadError> {
    let mut cursor = Cursor::new(source, Comments::SCM)?;
    let start = cursor.offset;
    header(&mut cursor)?;
    let mut blocks = Vec::new();
    while blocks.is_empty() || cursor.at_keyword("automaton") {
        check_count(blocks.len(), source, cursor.offset)?;
        blocks.push(block(&mut cursor, ProcessId::new(blocks.len()))?);
    }
    let names: Vec<&str> = blocks.iter().map(|block| block.name.text).collect();
    let uses = blocks.iter().flat_map(|block| &block.edges).filter_map(|edge| edge.1);
    let channels = Channels::infer(&cursor, &names, uses)?;
    let shown = if channels.fit(Semantics::P2p) { Semantics::P2p } else { Semantics::Mailbox };
    linker.state(shown, source, start)?;
    if let Some(imposed) = linker.imposed.filter(|&imposed| !channels.fit(imposed)) {
        linker.warn(
            source,
            start,
            format!("the channels are laid out as {shown}; read as {imposed}, this is another system"),
        );
    }
    for block in &blocks {
        linker.add(machine(source, block, &names, &channels))?;
    }
    if cursor.eat_keyword("threshold")? {
        threshold(&mut cursor)?;
    }
    let mut expected = "`to`, `state`, `automaton` or `bad_states`";
    if cursor.eat_keyword("bad_states")? {
        expected = "`(`, which opens a group of bad states";
        cursor.expect(":")?;
        while cursor.at("(") {
            bad_states::group(&mut cursor, linker)?;
        }
    }
    if cursor.is_done() { Ok(()) } else { Err(cursor.expected(expected)) }
}

fn machine<'a>(source: &'a Source, block: &Block<'a>, names: &[&str], channels: &Channels<'a>) -> Machine<'a> {
    let automaton = match block.initial[..] {
        [only] => Automaton::new(block.name.text, only),
        _ => block
            .initial
            .iter()
            .fold(Automaton::new(block.name.text, START), |automaton, state| automaton.internal(START, state)),
    };
    let automaton = block.states.iter().fold(automaton, |automaton, state| automaton.state(state));
    let mut machine = Machine::new(source, block.name.offset, automaton);
    for &(from, action, to) in &block.edges {
        let Some(action) = action else {
            machine = machine.transition(from, Effect::Internal, to, 0);
            continue;
        };
        for peer in channels.peers(action) {
            machine = machine.transition(
                from,
                Effect::new(action.kind, names[peer.index()], action.message),
                to,
                action.offset,
            );
        }
    }
    machine
}

fn header(cursor: &mut Cursor<'_>) -> Result<(), ReadError> {
    if cursor.eat_keyword("scm")? {
        cursor.word("the model's name")?;
        cursor.expect(":")?;
    }
    if cursor.eat_keyword("nb_channels")? {
        cursor.expect("=")?;
        number(cursor, "the number of channels")?;
        cursor.expect(";")?;
    }
    if cursor.at_keyword("lossy") {
        return Err(cursor.unsupported(cursor.offset, "lossy channels are not supported: ksync's queues are reliable"));
    }
    if cursor.eat_keyword("parameters")? {
        cursor.expect(":")?;
        while cursor.eat_keyword("int")? || cursor.eat_keyword("real")? {
            declaration(cursor)?;
        }
    }
    Ok(())
}

/// The names after `int` or `real`, each perhaps with a value.
fn declaration(cursor: &mut Cursor<'_>) -> Result<(), ReadError> {
    loop {
        cursor.word("a message")?;
        if cursor.eat("=")? {
            expression::data(cursor)?;
        }
        if !cursor.eat(",")? {
            return cursor.expect(";");
        }
    }
}

/// Comparisons that only tune McScM's widening.
fn threshold(cursor: &mut Cursor<'_>) -> Result<(), ReadError> {
    cursor.expect(":")?;
    let mut has_more = !cursor.is_done() && !cursor.at_keyword("bad_states");
    while has_more {
        let start = cursor.clone();
        if expression::data(cursor)? != Expression::Comparison {
            return Err(start.expected("a comparison"));
        }
        has_more = cursor.eat(",")?;
    }

    cursor.eat(";")?;
    if cursor.is_done() || cursor.at_keyword("bad_states") {
        Ok(())
    } else {
        Err(cursor.expected("`,` or `bad_states`"))
    }
}

fn block<'a>(cursor: &mut Cursor<'a>, process: ProcessId) -> Result<Block<'a>, ReadError> {
    cursor.expect_keyword("automaton")?;
    let mut block = Block {
        name: cursor.word("the automaton's name")?,
        initial: Vec::new(),
        states: Vec::new(),
        edges: Vec::new(),
    };
    cursor.expect(":")?;
    if cursor.at_keyword("int") || cursor.at_keyword("real") {
        return Err(cursor.unsupported(cursor.offset, "variables are not supported: ksync does not model data"));
    }
    cursor.expect_keyword("initial")?;
    cursor.expect(":")?;
    while block.initial.is_empty() || cursor.eat(",")? {
        block.initial.push(number(cursor, "a state's number")?.text);
    }
    while cursor.eat_keyword("state")? {
        let from = number(cursor, "a state's number")?.text;
        block.states.push(from);
        cursor.expect(":")?;
        while cursor.eat_keyword("to")? {
            let to = number(cursor, "a state's number")?.text;
            block.edges.push((from, action(cursor, process)?, to));
        }
    }
    Ok(block)
}

/// The part of a transition after its target.
fn action<'a>(cursor: &mut Cursor<'a>, process: ProcessId) -> Result<Option<Use<'a>>, ReadError> {
    cursor.expect(":")?;
    cursor.expect_keyword("when")?;
    let guard = cursor.offset;
    if !cursor.eat_keyword("true")? || ["and", "or"].iter().any(|word| cursor.at_keyword(word)) {
        return Err(cursor.unsupported(guard, "guards other than `true` are not supported: ksync does not model data"));
    }
    let mut action = None;
    if cursor.eat(",")? {
        let Word { text: channel, offset } = number(cursor, "a channel's number")?;
        let kind = if cursor.eat("!")? {
            Kind::Send
        } else if cursor.eat("?")? {
            Kind::Receive
        } else {
            Err(cursor.expected("`!` or `?`"))?
        };
        action = Some(Use { process, channel, kind, message: cursor.word("a message")?.text, offset });
    }
    if cursor.at_keyword("with") {
        return Err(cursor.unsupported(cursor.offset, "assignments are not supported: ksync does not model data"));
    }
    cursor.expect(";")?;
    Ok(action)
}
