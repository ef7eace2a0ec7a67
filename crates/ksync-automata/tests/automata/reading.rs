use ksync_automata::format::{Format, MAX_NESTING, Reader, Source};
use ksync_automata::msc::Semantics;

use crate::support::{outline, read, system, warnings};

const FSA: &str = ".outputs é\n.state graph\na 1 ! größe b\n.marking a\n.end\n.outputs\n.state graph\nc é ? größe c\n.marking c\n.accepting c\n.end\n";
const TYPES: &str = "-- note\nA: rec x . {B!été<int>; x, B!stop; end}\nB: rec x . {A?été<int>; x, A?stop; end}\n";
const DOT: &str =
    "digraph A {\n 0 -> 1 [label=\"B!größe(x: i32)\", ];\n}\ndigraph B {\n 0 -> 1 [label=\"A?größe()\"];\n}\n";
const SCM: &str = "automaton p :\ninitial : 0\nstate 0 : to 0 : when true , 0 ! m ; // é\nautomaton q :\ninitial : 0\nstate 0 : to 1 : when true , 0 ? m ;\n";
const JSON: &str = r#"{"version": 1, "semantics": "mailbox", "processes": [
  {"name": "é", "initial": "a", "states": ["a", "b"], "accepting": ["a"], "transitions": [
    {"from": "a", "kind": "send", "peer": "é", "message": "m", "to": "b"},
    {"from": "b", "kind": "internal", "to": "a"}]}]}
"#;

#[test]
fn fsa_in_every_dialect() {
    assert_eq!(outline(&system(FSA)), ["é: a 1!größe b", "1: c* é?größe c*"]);
    let free =
        ".outputs .state graph /* a /* nested */ comment */ q0 0!m<int> q1--note\n q1 0 ? m<int> q0 .marking q0 .end";
    assert_eq!(outline(&system(free)), ["0: q0 0!m<int> q1, q1 0?m<int> q0"]);
    let odd = ".outputs A\n.state graph\n<t,m1> 0 ! *<1 a*b\na*b tau q--1\nq--1 break <t,m1>\n.marking <t,m1>\n.end";
    assert_eq!(outline(&system(odd)), ["A: <t,m1> A!*<1 a*b, a*b tau q--1, q--1 tau <t,m1>"]);
}

#[test]
fn one_machine_a_file() {
    let (first, second) = FSA.split_at(FSA.rfind(".outputs").unwrap());
    assert_eq!(read(&[("a", first), ("b", second)]).unwrap().system, system(FSA));
}

#[test]
fn local_types_without_the_upstream_quirks() {
    assert_eq!(outline(&system(TYPES))[0], "A: x B!stop end, x B!été<int> x");
    assert_eq!(outline(&system("client: rec retry . client!Go; retry")), ["client: retry client!Go retry"]);
    assert_eq!(outline(&system("A: rec x . {A?a; x, end}")), ["A: x* A?a x*"]);
    let same_label = system("A: {B!a; B!b; end, C!a; C!c; end} B: end C: end");
    assert_eq!(same_label.process(same_label.find_process("A").unwrap()).states().len(), 4);
}

#[test]
fn nesting_works_up_to_its_limit() {
    let nested = |depth: usize| {
        format!("A: {}end{}", "{A!a; ".repeat(depth), "}".repeat(depth)).parse::<ksync_automata::System>()
    };
    assert!(nested(MAX_NESTING).is_ok());
    assert!(nested(MAX_NESTING + 1).unwrap_err().to_string().contains("more than 1000"));
}

#[test]
fn dot_roles_come_from_the_graph_the_file_name_or_the_user() {
    let expected = ["A: 0 B!größe 1", "B: 0 A?größe 1"];
    assert_eq!(outline(&system(DOT)), expected);
    let scribble = "digraph G { compound = true; \"0\" [ label=\"0: \" ]; \"0\" -> \"1\" [ label=\"B!größe(Int)\" ]; }";
    let nuscr = "digraph G { 0; 1; 0 -> 1 [label=\"A?größe(n: int{n > 0})\", ]; }";
    let model = read(&[("Proto_A.dot", scribble), ("other.dot", nuscr)]).unwrap();
    assert_eq!(outline(&model.system), expected);
    assert!(
        model.warnings[0].to_string().starts_with("other.dot:1:34: refinements are dropped"),
        "{:?}",
        model.warnings
    );
    let given = [("A", scribble), ("B", nuscr)].map(|(role, text)| Source::new("-", text).unwrap().with_role(role));
    assert_eq!(Reader::new().read(&given).unwrap().system, model.system);
}

#[test]
fn scm_infers_its_network() {
    assert_eq!(
        (system(SCM).semantics(), outline(&system(SCM))),
        (Semantics::P2p, vec!["p: 0 q!m 0".into(), "q: 0 p?m 1".to_owned()])
    );
    let shared = format!(
        "scm x : nb_channels = 1 ; parameters : real m ; {SCM} automaton r : initial : 0, 1 state 0 : to 1 : when true , 0 ! m ;"
    );
    assert_eq!(system(&shared).semantics(), Semantics::Mailbox);
    assert_eq!(outline(&system(&shared))[1..], ["q: 0 p?m 1, 0 r?m 1", "r: 0 q!m 1, start tau 0, start tau 1"]);
    let overridden = Reader::new().semantics(Semantics::P2p).read(&[Source::new("x", &shared).unwrap()]).unwrap();
    assert!(overridden.warnings[0].message.contains("another system"));
}

#[test]
fn scm_keeps_the_bad_states_that_can_be_checked() {
    let text =
        format!("{SCM} bad_states : (automaton q : in 0 : true in 1 : true) (automaton q : in 1 : true with (m.m)^*)");
    let model = read(&[("x", &text)]).unwrap();
    assert_eq!(
        (
            model.bad_states.len(),
            model.bad_states[0][0].1.len(),
            model.unchecked_bad_states,
            model.queue_bad_states.len()
        ),
        (1, 2, 1, 1)
    );
}

/// The text of `JSON` must never change: it is what users have stored.
#[test]
fn json_of_version_1_opens() {
    assert_eq!(
        (system(JSON).semantics(), outline(&system(JSON))),
        (Semantics::Mailbox, vec!["é: a* é!m b, b tau a*".to_owned()])
    );
}

#[test]
fn the_way_a_file_was_saved_makes_no_difference() {
    for text in [FSA, TYPES, DOT, SCM, JSON] {
        let utf16 = |text: &str, unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect::<Vec<u8>>();
        let saved = [
            text.replace('\n', "\r\n").into_bytes(),
            text.replace('\n', "\r").into_bytes(),
            format!("\u{feff}{text}").into_bytes(),
            format!("\n\n{}", text.replace('\n', " \n\n")).into_bytes(),
            text.replace(' ', "\t").trim_end().into(),
            utf16(&format!("\u{feff}{text}"), u16::to_le_bytes),
            utf16(&format!("\u{feff}{text}"), u16::to_be_bytes),
            utf16(text, u16::to_le_bytes),
            text.replacen('é', "e\u{301}", 1).replacen('ö', "o\u{308}", 1).into_bytes(),
            text.chars().map(|c| c as u8).collect(),
        ];
        for (way, bytes) in saved.iter().enumerate() {
            let model = Reader::new().read(&[Source::from_bytes("file", bytes).unwrap()]);
            assert_eq!(model.map(|model| model.system), Ok(system(text)), "way {way}");
        }
    }
}

#[test]
fn a_format_can_be_imposed() {
    let error = Reader::new().format(Format::Fsa).read(&[Source::new("x", DOT).unwrap()]).unwrap_err();
    assert_eq!(error.to_string(), "x:1:1: expected `.outputs`, found `digraph`");
}

#[test]
fn fsa_warns_where_it_could_be_read_another_way() {
    let machine = |name: &str, edge: &str| format!(".outputs {name}\n.state graph\n{edge}\n.marking q0\n.end\n");
    let (left, right) = (machine("Left", "q0 1 ! go q1"), machine("Right", "q0 0 ? go q1"));
    let only = |files: &[(&str, &str)]| warnings(files).join("\n");

    assert!(only(&[("f", &(machine("A", "q0 1 ! a q0--done") + &right))]).starts_with("f:3:12: the name is `q0`"));
    assert!(only(&[("f", &(machine("A", "q0 1 ! a/*b*/ q0") + &right))]).starts_with("f:3:9: the name is `a`"));
    let swapped = machine("1", "q0 1 ! m q1") + &machine("0", "q0 0 ? m q1");
    assert!(only(&[("f", &swapped)]).starts_with("f:3:4: `1` is read as the machine of that name"));
    assert!(only(&[("r", &right)]).contains("its file is missing"));
    assert_eq!(only(&[("r", &right), ("l", &left)]).matches("out of order").count(), 2);

    assert_eq!(only(&[("l", &left), ("r", &right)]), "");
    assert_eq!(only(&[("f", &(machine("A", "q0 0 ! m q0 -- to itself") + &machine("B", "q0 B ! m q0")))]), "");
}

#[test]
fn a_payload_of_fsa_may_have_named_arguments() {
    let machine = |name, line| format!(".outputs {name}\n.state graph\n{line}\n.marking q0\n.end\n");
    let text = machine("a", "q0 b ! add(int x, (int, int) y) q1 -- a (comment) here")
        + &machine("b", "q0 a ? add( int x,(int,int) y ) q1\nq1 a ? odd( q2)");
    let system: ksync_automata::System = text.parse().unwrap();
    let labels: Vec<&str> = system.labels().map(|label| &**system.label(label)).collect();
    assert_eq!(labels, ["add(int x, (int, int) y)", "odd("]);
}

#[test]
fn escaped_accents_in_json_are_composed_too() {
    let process = |name, kind, peer, message| {
        let edge = format!(r#"{{"from": "0", "to": "1", "kind": "{kind}", "peer": "{peer}", "message": "{message}"}}"#);
        format!(r#"{{"name": "{name}", "initial": "0", "transitions": [{edge}]}}"#)
    };
    let processes = [process("a", "send", r"be\u0301", r"caf\u00e9"), process("bé", "receive", "a", r"cafe\u0301")];
    let system: ksync_automata::System =
        format!(r#"{{"version": 1, "processes": [{}]}}"#, processes.join(",")).parse().unwrap();
    assert_eq!(system.labels().len(), 1);

    let two_states = ksync_automata::Automaton::new("p", "\u{e9}").internal("\u{e9}", "e\u{301}");
    let system = ksync_automata::System::builder().process(two_states).build().unwrap();
    assert_eq!(ksync_automata::format::Output::Json.write(&system).text.parse(), Ok(system));
}
