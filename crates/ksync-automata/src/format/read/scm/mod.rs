//! SCM, the format of McScM and ReSCu. Data is refused, since leaving it out would change the answers.

mod bad_states;
mod channels;
mod expression;
mod header;
mod network;
mod number;
mod pattern;

use ksync_msc::{Kind, ProcessId};

use self::channels::{Channels, Use};
use self::expression::Expression;
use self::network::Queues;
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
    let mut header = header::read(&mut cursor)?;
    let mut blocks = Vec::new();
    while blocks.is_empty() || cursor.at_keyword("automaton") {
        check_count(blocks.len(), source, cursor.offset)?;
        blocks.push(block(&mut cursor, ProcessId::new(blocks.len()))?);
    }
    let names: Vec<&str> = blocks.iter().map(|block| block.name.text).collect();
    let uses = blocks.iter().flat_map(|block| &block.edges).filter_map(|edge| edge.1);
    header.messages.extend(uses.clone().map(|action| action.message));
    let queues = Queues::settle(&header, names.len(), uses, (source, start), linker)?;
    for block in &blocks {
        linker.add(machine(source, block, &names, queues.unnamed.as_ref()))?;
    }
    if cursor.eat_keyword("threshold")? {
        threshold(&mut cursor)?;
    }
    let mut expected = "`to`, `state`, `automaton` or `bad_states`";
    if cursor.eat_keyword("bad_states")? {
        expected = "`(`, which opens a group of bad states";
        cursor.expect(":")?;
        while cursor.at("(") {
            bad_states::group(&mut cursor, &queues, &header.messages, linker)?;
        }
    }
    if cursor.is_done() { Ok(()) } else { Err(cursor.expected(expected)) }
}

fn machine<'a>(source: &'a Source, block: &Block<'a>, names: &[&str], unnamed: Option<&Channels<'a>>) -> Machine<'a> {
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
        let Some(channels) = unnamed else {
            machine.automaton =
                machine.automaton.channel_transition(from, action.kind, action.channel, action.message, to);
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
    if !expression::data(cursor).is_ok_and(|guard| guard == Expression::True) {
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
