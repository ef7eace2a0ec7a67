use std::num::NonZeroUsize;

use ksync_automata::format::Output;
use ksync_automata::{Automaton, Execution, Record, System};
use ksync_oracle::{generate, seeded};
use proptest::prelude::*;

use crate::support::{from_model, system};

const READABLE: [Output; 4] = [Output::Fsa, Output::Json, Output::Dot, Output::Scm];

fn check_round_trips(system: &System) -> Result<(), TestCaseError> {
    for output in READABLE {
        let written = output.write(system);
        let read = written
            .text
            .parse::<System>()
            .map_err(|error| TestCaseError::fail(format!("{error:#}\n{}", written.text)))?;
        prop_assert!(
            read == *system || !written.losses.is_empty(),
            "{output:?} changed it in silence:\n{}",
            written.text
        );
        prop_assert!(output != Output::Json || written.losses.is_empty());
        prop_assert!(!written.text.contains('\x1b'));
        prop_assert_eq!(read.processes().len(), system.processes().len());
    }
    check_kmc(system)
}

/// KMC's grammar: `(.outputs .state graph (WORD NUMBER !|? WORD[<WORD>] WORD)+ .marking WORD .end)+`.
fn suits_kmc(text: &str) -> bool {
    let is_word = |word: &str| !word.is_empty() && word != "graph" && word.chars().all(char::is_alphanumeric);
    let is_transition = |words: &[&str]| {
        matches!(words, [from, peer, "!" | "?", label, to]
            if is_word(from) && is_word(to) && peer.parse::<usize>().is_ok()
                && label.trim_end_matches('>').splitn(2, '<').all(is_word))
    };
    let words: Vec<&str> = text.split_whitespace().collect();
    words.split_inclusive(|&word| word == ".end").all(|machine| {
        matches!(machine, [".outputs", ".state", "graph", transitions @ .., ".marking", initial, ".end"]
            if is_word(initial) && !transitions.is_empty() && transitions.chunks(5).all(is_transition))
    })
}

fn check_kmc(system: &System) -> Result<(), TestCaseError> {
    let (kmc, fsa) = (Output::Kmc.write(system), Output::Fsa.write(system));
    prop_assert!(suits_kmc(&kmc.text), "{}", kmc.text);
    prop_assert!(kmc.text.parse::<System>().unwrap() == *system || !kmc.losses.is_empty(), "{}", kmc.text);
    prop_assert!(suits_kmc(&fsa.text) || !fsa.caveats.is_empty(), "{}", fsa.text);
    Ok(())
}

#[test]
fn kmc_gets_plain_words_and_no_needless_warning() {
    let system = system(
        ".outputs\n.state graph\nwait_ack 1 ! log_in graph\n.marking wait_ack\n.end\n.outputs\n.marking a\n.end",
    );
    let text = Output::Kmc.write(&system).text;
    assert!(text.contains("waitAck 1 ! logIn ngraph") && text.contains("beforea 0 ? unused a"), "{text}");
    assert!(Output::Fsa.write(&text.parse().unwrap()).caveats.len() == 1);

    let plain = ".outputs\n.state graph\n0 0 ! m<int> 1\n.marking 0\n.end".parse().unwrap();
    assert!(
        [Output::Fsa, Output::Kmc]
            .map(|output| output.write(&plain))
            .iter()
            .all(|out| out.losses.len() + out.caveats.len() == 0)
    );
}

fn name() -> impl Strategy<Value = String> {
    let pieces = [
        "a", "0", "1", "G", "é", "\u{301}", "\u{338}", " ", "\"", "\\", ";", "--", "-->", "/*", "*/", "//", "<script>",
        "\x1b[2J", "\n", ".end", "tau", "!", "?", "(", "M0", "to",
    ];
    proptest::collection::vec(proptest::sample::select(pieces.to_vec()), 0..3).prop_map(|pieces| pieces.concat())
}

proptest! {
    #![proptest_config(seeded(1000))]

    #[test]
    fn what_is_written_reads_back_or_says_what_is_lost(model in generate::models()) {
        check_round_trips(&from_model(&model))?;
    }

    #[test]
    fn no_name_passes_for_syntax([p, q, a, b, m, n] in proptest::array::uniform6(name())) {
        prop_assume!(p != q);
        let system = System::builder()
            .semantics(ksync_automata::msc::Semantics::P2p)
            .process(Automaton::new(&p, &a).send(&a, &q, &m, &b).internal(&b, &a).accepting(&b))
            .process(Automaton::new(&q, &b).receive(&b, &p, &m, &a).receive(&b, &p, &n, &b).bad(&a))
            .build()
            .unwrap();
        check_round_trips(&system)?;
        let promela = Output::Promela(NonZeroUsize::MIN).write(&system).text;
        prop_assert!(promela.is_ascii() && !promela.contains(['"', '\\', '<', '\x1b']) && promela.matches("*/").count() == 1);
    }
}

#[test]
fn plain_systems_lose_nothing() {
    let plain = system(
        ".outputs p\n.state graph\n0 q ! m 1\n1 tau 0\n.marking 0\n.end\n.outputs q\n.state graph\n0 p ? m 0\n.marking 0\n.end",
    );
    for written in READABLE.map(|output| output.write(&plain)) {
        assert_eq!((written.losses, written.text.parse()), (vec![], Ok(plain.clone())));
    }
}

#[test]
fn promela_has_the_bound_and_declares_exclusive_channels() {
    let system = system("A: C!x; end B: C!x; end C: A?x; B?x; end");
    let write = |system: &System| Output::Promela(NonZeroUsize::new(7).unwrap()).write(system).text;
    let (p2p, mailbox) = (write(&system), write(&system.with_semantics(ksync_automata::msc::Semantics::Mailbox)));
    assert_eq!(["= [7] of", "xs ", "xr "].map(|part| p2p.matches(part).count()), [2, 2, 2]);
    assert_eq!(["= [7] of", "xs ", "xr "].map(|part| mailbox.matches(part).count()), [1, 0, 1]);
}

#[test]
fn scm_uses_no_word_that_mcscm_reserves_as_a_name() {
    let labels = ["α", "cast", "sqrt_f", "uncontrollable", "casts"];
    let sends: String = labels.iter().map(|label| format!("A!{label}; A?{label}; ")).collect();
    let text = Output::Scm.write(&system(&format!("A: {sends} end"))).text;
    let declared: Vec<&str> = text.lines().filter_map(|line| line.strip_prefix("real ")?.strip_suffix(" ;")).collect();
    assert_eq!(declared, ["casts", "n__", "n_cast", "n_sqrt_f", "n_uncontrollable"]);
}

#[test]
fn internal_steps_survive_a_format_without_field_names() {
    let system = system(".outputs\n.state graph\n0 tau 1\n1 0 ! m 2\n.marking 0\n.end");
    assert_eq!(postcard::from_bytes(&postcard::to_allocvec(&system).unwrap()), Ok(system.clone()));
    assert!(!Output::Json.write(&system).text.contains("null"));

    let execution = Execution::replay(&system, system.start().enabled()).unwrap();
    let mut records: Vec<Record> = postcard::from_bytes(&postcard::to_allocvec(&execution).unwrap()).unwrap();
    assert_eq!(Execution::follow(&system, &records), Ok(execution));
    records[0].to = None;
    assert_eq!(postcard::from_bytes(&postcard::to_allocvec(&records).unwrap()), Ok(records));
}

#[test]
fn bad_states_are_kept_by_every_format_that_has_them() {
    let plain = ".outputs p\n.state graph\n0 p ! m 1\n1 p ? m 2\n.marking 0\n.end";
    let marked = system(&plain.replace(".end", ".bad 2\n.end"));
    assert!(marked.has_bad_states() && marked != system(plain));
    for output in [Output::Fsa, Output::Json, Output::Dot] {
        assert_eq!(output.write(&marked).text.parse(), Ok(marked.clone()));
    }
    assert_eq!(postcard::from_bytes(&postcard::to_allocvec(&marked).unwrap()), Ok(marked.clone()));

    let scm = crate::support::read(&[("f", &Output::Scm.write(&marked).text)]).unwrap();
    assert_eq!(scm.bad_states.len(), 1);
    assert!(Output::Promela(NonZeroUsize::MIN).write(&marked).text.contains("assert(false)"));

    let [old, new] = [system(plain), marked].map(|system| Output::Json.write(&system).text);
    assert!(old.contains("\"version\": 1") && !old.contains("bad") && new.contains("\"version\": 2"));
}

/// These texts must never change: they are what users have stored.
#[test]
fn stored_versions_open() {
    let second = r#"{"version": 2, "semantics": "p2p", "processes": [{"name": "p", "initial": "a", "bad": ["a"]}]}"#;
    assert!(system(second).has_bad_states());
    let first_in_postcard = b"\x01\x01\x01\x01p\x01a\x01\x01a\x01\x01a\x00";
    assert_eq!(postcard::from_bytes(first_in_postcard), Ok(system(".outputs p\n.marking a\n.accepting a\n.end")));
}

#[test]
fn promela_lets_a_final_bad_state_be_an_end_and_warns_of_large_channels() {
    let write = |system: &System, bound| Output::Promela(NonZeroUsize::new(bound).unwrap()).write(system);
    let bad: System = ".outputs a\n.state graph\ns tau oops\n.marking s\n.bad oops\n.end".parse().unwrap();
    assert!(write(&bad, 1).text.contains("bad1_oops:\n  assert(false);\nend1_oops:\n  false;"));

    let system: System = "A: B!m; end  B: A?m; end".parse().unwrap();
    let with_capacity = |capacity| write(&system.with_capacity(NonZeroUsize::new(capacity)), 1);
    let warnings = [1000, 32767, 32768].map(with_capacity).map(|written| (written.caveats.len(), written.losses.len()));
    assert_eq!(warnings, [(0, 0), (1, 0), (0, 1)]);
    assert!(write(&system, 1 << 32).losses.iter().any(|loss| loss.contains("32767")));
}
