//! Bad input gets its cause and its place.

use ksync_automata::format::{Cause, MAX_FILE_BYTES, Source};

use crate::support::read;

#[test]
fn each_error_names_its_place_and_cause() {
    let scm = |body: &str| format!("automaton p : initial : 0\nstate 0 : {body}");
    let json = |route: &str, channels: &str| {
        let transition = format!(r#"{route}, "from": "0", "kind": "send", "message": "m", "to": "0""#);
        let process = format!("\"name\": \"p\", \"initial\": \"0\", \"transitions\": [\n{{{transition}}}]");
        format!(r#"{{"version": 3, "processes": [{{{process}}}], "channels": [{channels}]}}"#)
    };
    let cases = [
        ("".into(), "1:1", "expected a system"),
        (".outputs\n.state graph\nq0 1 ! a\n.marking q0\n.end".into(), "3:9", "expected the target state"),
        (".outputs\n.state graph\nq0 7 ! a q1\n.marking q0\n.end".into(), "3:4", "no process named `7`"),
        (".outputs\n.state graph\nidle 0 ! a b\n.marking idel\n.end".into(), "4:10", "did you mean `idle`?"),
        (".outputs\n.state graph\nq0 0 ! a q1\n.end".into(), "1:1", "no `.marking`"),
        (".outputs\n.state graph\nq0 0 ! a q1\n.marking q0".into(), "4:12", "`.end`"),
        ("Client: Sever!a; end\nServer: end".into(), "1:9", "did you mean `Server`?"),
        (".outputs\n.state graph\ns1 0 ! a s2\n.marking s1\n.bad s3\n.end".into(), "5:6", "no state of 0 named `s3`"),
        (".outputs\n.state graph\ns1 0 ! a s2\n.marking s1\n.bad\n.end".into(), "5:1", "followed by its states"),
        ("digraph A { a [bad=ture] }".into(), "1:20", "`true` or `false`"),
        ("A: end\nA: end".into(), "2:1", "`A` is defined twice"),
        ("A: rec loop . A!a; lopo".into(), "1:20", "did you mean `loop`?"),
        ("A: /* end".into(), "1:4", "never closed"),
        ("digraph A { 0 -> 1 [label=\"A!!\"] }".into(), "1:28", "connection actions"),
        ("digraph A { 0 -> 1 }".into(), "1:13", "no label"),
        ("digraph G { 0 -> 1 [label=\"B!x\"]; 1 -> 2 [label=\"C!x\"] }".into(), "1:1", "ROLE=FILE"),
        (format!("scm x : nb_channels = 1 ; lossy : {}", scm("")), "1:35", "a channel's number"),
        (scm("to 0 : when x > 0 ;"), "2:23", "guards"),
        (scm("to 0 : when true with x = 1 ;"), "2:28", "assignments"),
        (format!("{} bad_states : (with a.(b|)", scm("")), "2:36", "expected a message"),
        (format!("{} bad_states : (with a^b)", scm("")), "2:33", "`*` or `+`"),
        (r#"{"version": 5, "semantics": "p2p", "processes": []}"#.into(), "1:", "version 5"),
        (r#"{"version": 4, "capacity": 0, "lossy": true, "processes": []}"#.into(), "1:16", "cannot be lossy"),
        (json(r#""channel": "dta""#, r#"{"name": "data"}"#), "2:13", "no channel named `dta`; did you mean `data`?"),
        (json(r#""channel": "c", "peer": "p""#, r#"{"name": "c"}"#), "2:", "and not both"),
        (json(r#""peer": "p""#, r#"{"name": "c"}, {"name": "c"}"#), "2:", "`c` is defined twice"),
        (json(r#""peer": "p""#, r#"{"name": "c", "lossi": true}"#), "2:", "unknown field `lossi`"),
    ];
    for (text, place, cause) in cases {
        let error = read(&[("f", &text)]).unwrap_err().to_string();
        assert!(error.starts_with(&format!("f:{place}")) && error.contains(cause), "{text}\ngave {error}");
    }
}

#[test]
fn the_long_form_has_a_caret_under_the_place() {
    let error = read(&[("f", "A: B!日本; C?x; end\nB: end")]).unwrap_err();
    assert_eq!(
        format!("{error:#}"),
        "f:1:10: there is no process named `C`\n 1 | A: B!日本; C?x; end\n   |            ^"
    );
}

#[test]
fn what_is_too_large_or_not_text_is_refused() {
    let endless = Source::read("f", std::io::repeat(b' ')).unwrap_err();
    assert!(matches!(endless.cause(), Cause::Limit { limit: MAX_FILE_BYTES, .. }));
    assert_eq!(Source::from_bytes("f", b"\x7fELF\x02\x01\0\0").unwrap_err().cause(), &Cause::NotText);
    let crowd: String = (0..1025).map(|n| format!("P{n}: end\n")).collect();
    assert_eq!(
        read(&[("f", &crowd)]).unwrap_err().to_string(),
        "f:1025:1: more than 1024 processes, which is the limit"
    );
}

#[test]
fn scm_skips_nothing_that_it_did_not_understand() {
    let automaton = "automaton p : initial : 0 state 0 : to 1 : when true ; state 1 :";
    let cases = [
        ("threshold : m > 0 bad_state : (automaton p : in 1 : true)", "found `bad_state`"),
        ("threshold : bad_state : (automaton p : in 1 : true)", "expected a comparison"),
        ("threshold : m > 0 automaton q : initial : 0", "found `automaton`"),
        ("threshold : m > automaton q : initial : 0", "found `automaton`"),
        ("bad_states : (automaton p : in 0 : true autmaton p : in 1 : true)", "found `autmaton`"),
        ("bad_states : (automaton p :)", "expected `in`"),
        ("bad_states : (automaton p : in 0 : x > 0 in 7 : true)", "no state of p named `7`"),
        ("bad_states : (automaton p : in 0 : true with (a.b (automaton p : in 1 : true)))", "expected `.`, `|` or `)`"),
        ("bad_states : (automaton p : in 0 : true) automaton p : in 1 : true", "opens a group"),
    ];
    for (end, cause) in cases {
        let error = read(&[("f", &format!("{automaton} {end}"))]).unwrap_err().to_string();
        assert!(error.contains(cause), "{end}\ngave {error}");
    }
    let unended = read(&[("f", &format!("parameters : real a lossy : 0 real b ; {automaton}"))]).unwrap_err();
    assert_eq!(unended.to_string(), "f:1:21: expected `;`, found `lossy`");

    let brackets = ["(", "a", ")"].map(|part| part.repeat(if part == "a" { 1 } else { 100_000 })).concat();
    let whole = format!(
        "parameters : real a = -1.5 ; {automaton} threshold : a >= 2 *_f (b - 1), sqrt a <= 3 bad_states :
         (automaton p : in 1 : (true)) (automaton p : in 0 : not (a == 0) in 1 : true) (with {brackets}^+ . # . (_|a))"
    );
    let model = read(&[("f", &whole)]).unwrap();
    assert_eq!((model.bad_states.len(), model.unchecked_bad_states), (1, 2));
}

#[test]
fn a_wrong_network_in_fsa_is_refused_at_its_place() {
    let cases = [
        (".network lossy capacity 0", "", "1:1", "cannot be lossy"),
        (".network unordered\n.channel c capacity 0", "", "2:1", "channel `c` has capacity 0"),
        (".network losy", "", "1:10", "did you mean `lossy`"),
        (".channel c crashes 1", "", "1:12", "no setting of a channel"),
        (".network capacity\n", "", "1:10", "a whole number"),
        (".network capacity 99999999999999999999999", "", "1:19", "a whole number"),
        (".network capacity 1 capacity 2", "", "1:21", "contradicts"),
        (".network mailbox p2p", "", "1:18", "contradicts"),
        (".channel c\n.channel c", "", "2:10", "defined twice"),
        (".channel a", "", "1:10", "stands for a machine"),
        (".channel 0", "", "1:10", "stands for a machine"),
        (".channel\n", "", "1:1", "its name"),
        (".channel jobs", "idle jbos ! m idle", "5:6", "did you mean `jobs`"),
        ("", ".network lossy", "5:1", "before the first machine"),
        ("", ".defer idle", "5:1", "messages or `*`"),
        ("", ".ignore idel *", "5:9", "did you mean `idle`"),
    ];
    for (before, inside, place, cause) in cases {
        let text = format!("{before}\n.outputs a\nidle a ! m idle\n.marking idle\n{inside}\n.end");
        let error = read(&[("f", &text)]).unwrap_err().to_string();
        assert!(error.starts_with(&format!("f:{place}:")) && error.contains(cause), "{text}\n{error}");
    }
    let warned = read(&[("f", ".outputs a\nx a ! write x\n.marking x\n.defer x wirte\n.end")]).unwrap().warnings;
    assert!(warned[0].to_string().contains("f:4:10: there is no message named `wirte`; did you mean `write`?"));
}
