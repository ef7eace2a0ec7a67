//! Each reduction cuts a search, and some systems on which a careless version of one would be wrong.

use ksync_decide::automata::System;
use ksync_decide::{Checker, Property, Reduction};

use crate::judge::checkers;
use crate::{mailbox, p2p};

const CLIENTS: &str = "S: rec x . {A?ask; {A!ok; x, A!no; x}, B?ask; B!ok; x, C?ask; C!ok; x}
                       A: rec x . S!ask; {S?ok; x, S?no; x}  B: rec x . S!ask; S?ok; x  C: rec x . S!ask; S?ok; x";

const CREDIT: &str = "S: rec a . R!m; rec b . {R?ok; a, R!m; rec c . {R?ok; b, R!m; R?ok; c}}  R: rec x . S?m; S!ok; x";

#[test]
fn each_reduction_saves_states() {
    use Reduction::*;
    let gather = ".outputs S\n.state graph\n".to_owned()
        + &(0..3)
            .flat_map(|got| ["A", "B", "C"].map(|from| format!("{got} {from} ? m {}\n", got + 1)))
            .collect::<String>()
        + "3 A ! r 4\n4 B ! r 5\n5 C ! r 0\n.marking 0\n.end\n"
        + &["A", "B", "C"]
            .map(|name| format!(".outputs {name}\n.state graph\n0 S ! m 1\n1 S ? r 0\n.marking 0\n.end\n"))
            .concat();
    let cases = [
        (Groups, Some(StubbornSets), "A: B!a; B?b; end  B: A?a; A!b; end  C: D!a; D?b; end  D: C?a; C!b; end"),
        (Quotient, None, CLIENTS),
        (Bridges, None, "A: rec x . B!a; x  B: rec x . A?a; x"),
        (ImpossibleFaults, None, "A: rec x . B!a; x  B: rec x . A?a; x"),
        (LazySends, Some(FastPath), CLIENTS),
        (EagerReceives, Some(FastPath), CLIENTS),
        (DeadPins, Some(FastPath), CLIENTS),
        (FastPath, None, "A: B!a; B!a; B!a; B?b; B?b; B?b; end  B: A!b; A!b; A!b; A?a; A?a; A?a; end"),
        (StubbornSets, None, CLIENTS),
        (Gathers, None, &gather),
        (Confluence, None, CREDIT),
        (DeadQueues, None, "A: rec x . {B!a; x, B!b; end}  B: end"),
        (Drains, None, "A: B!a; B!a; B!a; end  B: rec x . {A?a; x, end}"),
    ];
    for (reduction, also_off, text) in cases {
        let checker = also_off.into_iter().fold(Checker::new().max_states(20_000).without(Calls), Checker::without);
        let [with, without] =
            [checker.clone(), checker.without(reduction)].map(|checker| checker.check(&p2p(text)).statistics().states);
        assert!(with < without, "{reduction:?}: {with} states with it, {without} without");
    }
}

#[test]
fn an_early_receive_also_serves_progress_and_delivery() {
    let checker = Checker::new().only([Property::Progress, Property::Delivery]);
    let [with, without] =
        [checker.clone(), checker.without(Reduction::Confluence)].map(|checker| checker.verify(&p2p(CREDIT)));
    assert!(with.all_hold() && with.statistics().states < without.statistics().states, "{with}");
}

#[test]
fn an_early_receive_does_not_hide_that_its_message_may_never_be_taken() {
    // If R first goes to `busy`, it never takes m. Had it taken m, it could still do all that it does there.
    let system = p2p(".outputs R\n.state graph\nidle S ? m busy\nidle T ! n busy\nbusy T ! n busy\n.marking idle\n.end
                      .outputs S\n.state graph\n0 R ! m 1\n.marking 0\n.end
                      .outputs T\n.state graph\n0 R ? n 0\n.marking 0\n.end");
    for (setting, checker) in checkers(500) {
        assert!(!checker.only([Property::Delivery]).verify(&system).all_hold(), "{setting}");
    }
}

fn always(system: &System, expected: impl Fn(&ksync_decide::Report) -> bool) {
    for (setting, checker) in checkers(20_000) {
        let report = checker.check(system);
        assert!(expected(&report), "{setting}: {report}");
    }
}

#[test]
fn a_busy_pair_does_not_hide_the_others() {
    let busy = "A: rec x . B!m; B?r; x  B: rec x . {A?m; A!r; x}";
    always(&p2p(&format!("{busy}  C: {{D!bad; end, A?never; end}}  D: C?good; end")), |report| {
        report.witness(Property::Unspecified).is_some()
    });
    always(&p2p(&format!("{busy}  C: D!c; D?d; A?never; end  D: C!d; C?c; end")), |report| report.least_k() == Some(2));
}

#[test]
fn a_gather_is_not_ordered_when_the_order_can_close_a_cycle() {
    // Only by taking B's message first does S close a cycle.
    let counts = ".outputs S\n.state graph\n0 A ? m 1\n0 B ? m 1\n1 A ? m 2\n1 B ? m 2\n.marking 0\n.end
                  .outputs A\n.state graph\n0 S ! m 1\n1 B ! go 2\n.marking 0\n.end
                  .outputs B\n.state graph\n0 A ? go 1\n1 S ! m 2\n.marking 0\n.end";
    always(&p2p(counts), |report| report.witness(Property::Sync).is_some());
    always(&mailbox(counts), |report| report.least_k() == Some(1));
}

#[test]
fn an_early_receive_does_not_reorder_a_mailbox() {
    // R jams only if Q sends x before it takes y, which P sends after z.
    let system = mailbox("P: R!z; Q!y; end  Q: {P?y; R!x; end, R!x; P?y; end}  R: P?z; Q?x; end");
    for (setting, checker) in checkers(1000) {
        assert!(
            checker.only([Property::Unspecified]).check(&system).witness(Property::Unspecified).is_some(),
            "{setting}"
        );
    }
}

#[test]
fn a_race_that_a_busy_loop_puts_off_is_found() {
    for text in [include_str!("cases/races-core.fsa"), include_str!("cases/races-unspecified.fsa")] {
        let report = Checker::new().check(&mailbox(text));
        assert!(report.witness(Property::Unspecified).is_some(), "{report}");
    }
}
