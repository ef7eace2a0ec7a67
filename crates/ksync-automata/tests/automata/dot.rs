//! What a DOT file means. That its nodes and edges are Graphviz's is tested beside the parser.

use crate::support::{outline, read, warnings};

const PEER: &str = r#"digraph B { 0 -> 1 [label="A?m"] }"#;

/// The outline of role A, which has this body, with its initial state; and the warnings.
fn role(body: &str) -> (String, Vec<String>) {
    let text = format!("digraph A {{ {body} }} {PEER}");
    let system = read(&[("f", &text)]).unwrap_or_else(|error| panic!("{error:#}")).system;
    let process = system.process(system.find_process("A").unwrap());
    (format!("{} {}", process.state_name(process.initial()), &outline(&system)[0][3..]), warnings(&[("f", &text)]))
}

#[test]
fn files_that_leave_no_doubt() {
    let cases = [
        (r#"s0 -> s1 [label="B?r"]; s1 -> s0 [label="B!m"]; s1 [color=red]"#, "s0 s0 B?r s1, s1 B!m s0"),
        (r#"Node [shape=circle]; 0 -> 1 [label="B!m"]"#, "0 0 B!m 1"),
        (r#"node [shape=doublecircle]; a -> a [label="B!m"]"#, "a a* B!m a*"),
        (r#"node [shape=circle]; a; node [shape=doublecircle]; a [color=red]; a -> a [label="B!m"]"#, "a a B!m a"),
        (r#"a [shape=doublecircle]; a [shape=box]; a -> a [label="B!x", label="B!m"]"#, "a a B!m a"),
        (r#"{ node [shape=doublecircle]; a } a -> b [label="B!m"]"#, "a a* B!m b"),
        (r#"edge [label="B!m"]; a:n -> -1 -> {c d}; {rank=same; a; c}"#, "a -1 B!m c, -1 B!m d, a B!m -1"),
        (r#"b; i [shape=point]; i -> a; a -> b [label="B!" + "m"]"#, "a a B!m b"),
        (r#""" [style=invis]; "" -> b [label=start]; a -> b [label=<B!<b>m</b>>]"#, "b a B!m b"),
        (r#"i [shape=none]; i -> {a b}; a -> b [xlabel="B!m"]"#, "start a B!m b, start tau a, start tau b"),
        (r#"title [shape=plaintext]; a -> b [label="B ! m\l"]; b -> a [style=invis]"#, "a a B!m b"),
        (r#"node [shape=point]; a -> b [label="B!caf&eacute;"]; b -> a [label="&tau;"]"#, "a a B!café b, b tau a"),
        (r#"subgraph cluster_B { a } subgraph cluster_C { b } a -> b [label="B!m(Vec<(u8, u8)>)"]"#, "a a B!m b"),
    ];
    for (body, expected) in cases {
        assert_eq!(role(body), (expected.to_owned(), vec![]), "{body}");
    }
}

#[test]
fn files_that_are_read_with_a_warning() {
    let cases = [
        (r#"node [shape=doublecircle]; s1; node [shape=circle]; s0 -> s1 [label="B!m"]"#, "s1 s0 B!m s1*", "-> \"s0\""),
        (r#"b -> c [label="B!m"]; a -> b [label=tau]"#, "b a tau b, b B!m c", "`b` is taken as the initial"),
        (r#"a -> b [label="B!m"]; b [style=filled]"#, "a a B!m b", "to start in `b`"),
        (r#"1a -> b [label="B!m"]"#, "1a 1a B!m b", "needs quotes"),
        (r#"a -> b [key=k, label="B!x"]; a -> b [key=k, label="B!m"]"#, "a a B!m b", "replaces its label"),
        (r#"a -> b [label="B!m(x: int{x != 0})<y: int{y > x}>[x + 1]"]"#, "a a B!m b", "refinements are dropped"),
    ];
    for (body, expected, warning) in cases {
        let (read, warnings) = role(body);
        assert!(read == expected && warnings.len() == 1 && warnings[0].contains(warning), "{read} {warnings:?}");
    }
}

#[test]
fn strict_keeps_the_last_label() {
    let text = format!(r#"strict digraph A {{ 0 -> 1 [label="B!x"]; 0 -> 1 [label="B!m"] }} {PEER}"#);
    assert_eq!(outline(&read(&[("f", &text)]).unwrap().system)[0], "A: 0 B!m 1");
    assert!(warnings(&[("f", &text)])[0].starts_with("f:1:35: a later statement"));
}

#[test]
fn a_label_is_one_action() {
    let labels =
        [r"B!ok()\nB!fail()", "B!ok, B!fail", "B!ok / x++", "B!ok()()", "B!ok(", "B!ok [B!no]", "B!a b", r"B!\E"];
    for label in labels.into_iter().chain(["A&middot;B ! ok; tau", "B!ok|fail"]) {
        let error = read(&[("f", &format!("digraph A {{ 0 -> 1 [label=\"{label}\"] }} {PEER}"))]).unwrap_err();
        assert!(error.to_string().starts_with("f:1:28: a label is one action"), "{label}: {error}");
    }
}

#[test]
fn what_cannot_be_an_automaton_is_refused() {
    let crowd: String = (0..5000).map(|node| format!("{node} ")).collect();
    let cases = [
        ("graph A { a -- b }".to_owned(), "no direction"),
        ("digraph A { a -- b }".to_owned(), "written `->`"),
        ("digraph A { a -> node }".to_owned(), "expected a name"),
        ("digraph A { a -> b [label=tau, dir=back] }".to_owned(), "drawn against"),
        ("digraph A { a -> b [label=tau, xlabel=\"A!m\"] }".to_owned(), "second label"),
        ("digraph { a -> b [label=\"A·B!m\"]; b -> a [label=\"A·B?m\"] }".to_owned(), "a step of B, among those of A"),
        (format!("digraph A {}", "{".repeat(100_000)), "more than 100 nested"),
        (format!("digraph A {{ {{{crowd}}} -> {{{crowd}}} [{}] }}", "a=b ".repeat(200)), "edges and attributes"),
    ];
    for (text, cause) in cases {
        let error = read(&[("f", &text)]).unwrap_err().to_string();
        assert!(error.contains(cause), "{cause}: {error}");
    }
}

#[test]
fn comments_do_not_nest_even_before_the_format_is_known() {
    let text = format!("/* see examples/*.scr */\nDIGRAPH A {{ 0 -> 1 [label=\"B!m\"] }} {PEER}");
    assert_eq!(outline(&read(&[("f", &text)]).unwrap().system), ["A: 0 B!m 1", "B: 0 A?m 1"]);
}

#[test]
fn a_subgraph_for_each_role() {
    let chorgram = r#"digraph all {
        subgraph cluster_A { label = A; Aq1 [label=q1]; Aq0 [style=filled, label=q0]; Aq0 -> Aq1 [label="A&middot;B ! <t,1>"] }
        subgraph B { B0 [style=filled]; B0 -> B1 [label="A&middot;B ? <t,1>"] }
        subgraph cluster_C { C0 [style=filled] } }"#;
    let system = read(&[("f", chorgram)]).unwrap().system;
    assert_eq!(outline(&system), ["A: q0 B!<t,1> q1", "B: B0 A?<t,1> B1", "C: "]);
    assert!(system.lints().is_empty() && warnings(&[("f", chorgram)]).is_empty());

    let by_hand =
        r#"digraph { subgraph cluster0 { label=A; a -> b [label="B!m"] } subgraph B { c -> d [label="A?m"] } }"#;
    assert_eq!(outline(&read(&[("f", by_hand)]).unwrap().system), ["A: a B!m b", "B: c A?m d"]);
}

/// This text must never change: it is what `convert` has written for users.
#[test]
fn stored_dot_opens() {
    let stored = r#"digraph "a·b" {
  role="a·b"; label="a·b"; semantics=mailbox;
  "x\\n" [style=bold];
  "y \"z\"" [shape=doublecircle];
  "y \"z\"" -> "x\\n" [label="a·b!log in, \\n; out()"];
}"#;
    assert_eq!(outline(&read(&[("f", stored)]).unwrap().system), [r#"a·b: y "z"* a·b!log in, \n; out x\n"#]);
    assert!(warnings(&[("f", stored)]).is_empty());
}
