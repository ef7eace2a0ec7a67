//! The groups of bad states that SCM files have beside their system.

use crate::ksync;

fn scm(groups: &str) -> String {
    let automata = "scm x : nb_channels = 3 ; parameters : real a ; real b ; real c ;
        automaton p : initial : 5 state 5 : to 1 : when (true) , 2 ! a ; state 1 : to 2 : when ((true)) , 2 ! b ; state 2 :
        automaton q : initial : 0 state 0 : to 1 : when true , 2 ? a ; state 1 : to 2 : when true , 2 ? b ;
        state 2 : to 3 : when true , 0 ! c ; state 3 : to 4 : when true , 0 ? c ;
        threshold : a +_f,n 1.5e-3 <= sqrt_d,+oo b, a *_i,0 b > -_q,? 2";
    format!("{automata} bad_states : {groups}")
}

/// The verdict, and whether there was a warning.
fn verdict(text: &str) -> (String, bool) {
    let run = ksync("verify - --json", text);
    (run.json()["bad_states"]["verdict"].as_str().unwrap().to_owned(), !run.err.is_empty())
}

#[test]
fn what_is_impossible_by_its_form_never_holds_in_silence() {
    for (groups, expected, warns) in [
        ("(with # . # . b . a)", "holds", false),
        ("(with a | # . # . b . a)", "unknown", true),
        ("(with # . # . (b . a | a . #))", "unknown", true),
        ("(with (_ | #) . # . b . a)", "unknown", true),
        ("(with a | # . # . a . b)", "violated", true),
        ("(with a)", "unknown", true),
        ("(with a . # . #)", "holds", true),
        ("(with # . a . #)", "holds", true),
        ("(automaton p : in 1 : true automaton p : in 2 : true)", "unknown", true),
        ("(automaton p : in 1 : true in 2 : true automaton p : in 2 : true)", "violated", false),
    ] {
        assert_eq!(verdict(&scm(groups)), (expected.to_owned(), warns), "{groups}");
    }
}

#[test]
fn convert_keeps_them_in_scm_and_json() {
    let mailbox = |groups| {
        let sender = |name| format!("automaton {name} : initial : 0 state 0 : to 1 : when true , 0 ! a ;\n");
        let reader = "automaton r : initial : 0 , 1 state 0 : to 1 : when true , 0 ? a ; state 1 :";
        format!("{}{}{reader} bad_states : {groups}", sender("p"), sender("q"))
    };
    for (text, expected) in [
        (scm("(automaton p : in 5 : true automaton q : in 1 : true)"), "holds"),
        (scm("(automaton p : in 5 : true in 1 : true automaton q : in 1 : true)"), "violated"),
        (scm("(automaton q : in 0 : true with # . # . (a | c)^+ . b)"), "violated"),
        (scm("(automaton q : in 1 : true with # . # . (a | c)^+ . b^*)"), "holds"),
        (scm("(with a | # . # . b . a)"), "unknown"),
        (mailbox("(automaton r : in 1 : true with a . a)"), "violated"),
        (mailbox("(with a . a . a)"), "holds"),
    ] {
        let convert = |format, text: &str| ksync(&format!("convert - --to {format}"), text).out;
        let json = convert("json", &text);
        for text in [convert("scm", &text), convert("scm", &json), convert("json", &json), json, text] {
            assert_eq!(verdict(&text).0, expected, "{text}");
        }
    }

    let data = scm("(automaton p : in 1 : a > 0)");
    assert_eq!(verdict(&ksync("convert - --to json", &data).out), ("unknown".to_owned(), true));
    assert!(ksync("convert - --to scm", &data).err.contains("forbids less"));
}
