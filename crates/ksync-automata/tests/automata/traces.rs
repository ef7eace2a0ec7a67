use ksync_automata::format::{ReadError, Source, Trace};
use ksync_automata::msc::Semantics;
use ksync_automata::{Automaton, Execution, System};

fn read(text: &str, property: Option<&str>) -> Result<Trace, ReadError> {
    Trace::read(&Source::new("f", text).unwrap(), property)
}

/// These texts must never change: they are what users have stored.
#[test]
fn every_form_gives_the_same_steps() {
    let steps = [
        r#"{"process":"p","kind":"send","peer":"q","message":"m"}"#,
        r#"{"process":"p","kind":"internal"}"#,
        r#"{"process":"q","kind":"receive","peer":"p","message":"m"}"#,
    ];
    let report = format!(
        r#"{{"version":1,"semantics":"p2p","k":1,"sync":{{"verdict":"holds"}},"orphan":{{"verdict":"violated","witness":[{}]}}}}"#,
        steps.join(",")
    );
    let expected = read("# a log\np q!m\np tau -- note\n\nq: p ? m", None).unwrap().records;
    assert_eq!(expected.len(), 3);
    for text in [
        "p sends m to q\r\np steps internally\r\nq receives m from p",
        &steps.join("\n"),
        &format!("[{}]", steps.join(",")),
        &report,
    ] {
        assert_eq!(read(text, None).unwrap().records, expected, "{text}");
    }
    assert_eq!(read(&report, Some("orphan")).unwrap().semantics, Some(Semantics::P2p));
    assert_eq!(read(&report, Some("sync")).unwrap_err().to_string(), "f: this report has no witness for `sync`");
}

#[test]
fn bad_steps_are_located() {
    assert_eq!(read("# nothing\n", None).unwrap_err().to_string(), "f: there are no steps in this trace");
    assert!(read("p q!m\n  p q m", None).unwrap_err().to_string().starts_with("f:2:3: expected a step"));
    assert!(read("p tau\n\nq p?m", None).unwrap().chart().unwrap_err().to_string().starts_with("f:3:1: "));
}

#[test]
fn following_resolves_choices_and_names_the_first_misfit() {
    let sender = Automaton::new("p", "0")
        .send("0", "q", "a", "dead end")
        .send("0", "q", "a", "1")
        .internal("1", "2")
        .send("2", "q", "b", "3");
    let system = System::builder()
        .process(sender)
        .process(Automaton::new("q", "0").receive("0", "p", "b", "1"))
        .build()
        .unwrap();
    let follow = |text| Execution::follow(&system, &read(text, None).unwrap().records);
    assert_eq!(follow("p q!a\np q!b").unwrap().steps().len(), 3);
    assert_eq!(
        follow("p q!a\np q!b\nq p?b").unwrap_err().to_string(),
        "step 3 does not fit: the head of the queue is a from p"
    );
    assert_eq!(follow("p q!b").unwrap_err().position(), 0);
    assert_eq!(follow("p q!a\nr q!b").unwrap_err().position(), 1);
}

#[test]
fn a_name_matches_whether_its_accents_are_composed_or_not() {
    use ksync_automata::{Automaton, Effect, Execution, Record, System};

    for (stored, given) in [("café", "cafe\u{301}"), ("cafe\u{301}", "café")] {
        let system = System::builder().process(Automaton::new(stored, "0").send("0", stored, stored, stored));
        let system = system.build().unwrap();
        assert_eq!(system.with_accepting(given, given), system.with_accepting(stored, stored));
        let record =
            Record { process: given.into(), effect: Effect::Send(given.into(), given.into()), to: Some(given.into()) };
        assert_eq!(Execution::follow(&system, &[record]).unwrap().steps().len(), 1);
    }

    let sender = Source::new("a", r#"digraph G { 0 -> 1 [label="B!m"] }"#).unwrap().with_role("e\u{301}");
    let receiver = Source::new("b", r#"digraph B { 0 -> 1 [label="é?m"] }"#).unwrap();
    assert!(ksync_automata::format::Reader::new().read(&[sender, receiver]).is_ok());
}
