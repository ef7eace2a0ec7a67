//! The limits bound a whole command, and not only its searches.

use crate::ksync;

/// A small file that stands for twenty million transitions, since a receive is one for each sender.
fn many_senders() -> String {
    let sender = |at| format!("automaton p{at} : initial : 0 state 0 : to 1 : when true , 0 ! a ;\n");
    let state = |at| format!("state {at} : to {} : when true , 0 ? a ;\n", at + 1);
    let reader = "automaton q : initial : 0\n".to_owned();
    (0..1000).map(sender).chain([reader]).chain((0..20_000).map(state)).collect()
}

#[test]
fn reading_is_stopped_too() {
    for (limit, cause) in [("--max-memory 1", "memory_limit"), ("--timeout 0", "timeout")] {
        let run = ksync(&format!("verify - --json {limit}"), &many_senders());
        assert_eq!((run.code, run.json()["deadlock"]["cause"].as_str()), (3, Some(cause)));
    }
    let run = ksync("bounds - --max-memory 1", &many_senders());
    assert!(run.code == 3 && run.out.contains("while the files were read"), "{}", run.out);
}

#[test]
fn a_certificate_that_is_not_checked_to_its_end_is_not_rejected() {
    let certificate = ksync("verify payment-fixed.fsa --json --certificate /dev/stderr", "").err;
    assert_eq!(ksync("certify - payment-fixed.fsa", &certificate).code, 0);
    let run = ksync("certify - payment-fixed.fsa --max-memory 0 --json", &certificate);
    assert_eq!((run.code, run.json()["finished"].as_bool()), (3, Some(false)));
}

#[test]
fn a_certificate_is_read_however_it_was_saved() {
    let folder = tempfile::tempdir().unwrap();
    let proof = folder.path().join("proof.json");
    let system = "A: B!caf\u{e9}; end  B: A?caf\u{e9}; end";
    ksync(&format!("verify - --certificate {}", proof.display()), system);
    let text = std::fs::read_to_string(&proof).unwrap();

    let utf16 = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let respelt = ["e\u{301}", "e\\u0301", "\\u00e9"].map(|accent| text.replace('\u{e9}', accent).into_bytes());
    for bytes in respelt.into_iter().chain([utf16]) {
        std::fs::write(&proof, bytes).unwrap();
        let run = ksync(&format!("certify {} -", proof.display()), system);
        assert_eq!(run.code, 0, "{}{}", run.out, run.err);
    }
}
