use ksync_msc::{Action, Chart, Diagram, MessageId};

use crate::support::chart;

fn all_forms(diagram: &Diagram) -> [String; 5] {
    [diagram.to_string(), diagram.svg(), diagram.mermaid(), diagram.plantuml(), diagram.conflict_dot()]
}

#[test]
fn the_terminal_marks_crossings_unmatched_messages_and_culprits() {
    let diagram = Diagram::new(chart("p: q!a q?b q!c | q: p!b p?a")).highlight([MessageId::new(0)]).caption("Why.");
    let text = diagram.to_string();
    let marked: Vec<&str> = text.lines().filter(|line| line.contains('*')).collect();
    assert!(!marked.is_empty() && marked.iter().all(|line| line.contains(" a ")), "{text}");
    assert!(
        text.contains("(received at ")
            && text.contains("p sends c to q (not received)")
            && text.ends_with("\n\nWhy.\n"),
        "{text}"
    );
}

#[test]
fn a_long_chart_keeps_its_ends_and_its_culprit() {
    let actions =
        (0..1000).flat_map(|n| [Action::send("p", "q", &format!("m{n}")), Action::receive("q", "p", &format!("m{n}"))]);
    let text = Diagram::new(Chart::from_actions(actions).unwrap()).highlight([MessageId::new(500)]).to_string();
    assert!(
        text.lines().count() < 60 && ["m0 ", "m500 ", "m999 ", "⋮"].iter().all(|part| text.contains(part)),
        "{text}"
    );
}

#[test]
fn each_exchange_gets_a_band() {
    let diagram = Diagram::new(chart("p: q!a q?b q!c | q: p!b p?a p?c"));
    assert_eq!((diagram.mermaid().matches("rect ").count(), diagram.plantuml().matches("group ").count()), (2, 2));
    assert_eq!(diagram.conflict_dot().matches("subgraph").count(), 1);
}

#[test]
fn names_stay_text() {
    let drawn = |name: &str| {
        let actions = [Action::send(name, "q", name), Action::receive("q", name, name), Action::send("q", name, name)];
        all_forms(&Diagram::new(Chart::from_actions(actions).unwrap()).caption(name))
    };
    let plain = drawn("x");
    for name in ["<script>", "\"];x[\"", "a;b", "-->", "\x1b[2J", "a\nb", "'%%{", "\\", "&lt;", "@enduml"] {
        let [terminal, svg, mermaid, plantuml, dot] = drawn(name);
        let same = |text: &str, plain: &str, parts: &[&str]| {
            parts.iter().all(|part| text.matches(part).count() == plain.matches(part).count())
        };
        assert!(same(&terminal, &plain[0], &["\n", "\x1b"]), "{terminal}");
        assert!(same(&svg, &plain[1], &["<", ">", "\"", "\x1b", "&lt;"]), "{svg}");
        assert!(
            same(&mermaid, &plain[2], &["\n", "<", ">", "%", "\"", "\x1b"])
                && mermaid.matches(';').count() == mermaid.matches('#').count(),
            "{mermaid}"
        );
        assert!(same(&plantuml, &plain[3], &["\n", "@", "\"", "-", "%", "\\", "\x1b"]), "{plantuml}");
        assert!(same(&dot.replace("\\\\", "").replace("\\\"", ""), &plain[4], &["\n", "\"", "\x1b", "&lt;"]), "{dot}");
    }
}

#[test]
fn internal_steps_and_end_states_stand_on_their_lifelines_in_every_format() {
    let chart = ksync_msc::Chart::builder().send("p", "q", "hi").receive("q", "p", "hi").build().unwrap();
    let (p, send) = (chart.processes().next().unwrap(), chart.events().next());
    let diagram = ksync_msc::Diagram::new(chart).internal_step(p, send, "idle", "late").end_state(p, "<b>;");
    let expected = "    p        q\n    ◇ late   │   p steps from idle to late\n1   ●─ hi ──>●   p sends hi to q\n  * ■ <b>;   │   p is in state <b>;\n";
    assert_eq!(diagram.to_string(), expected);
    for text in [diagram.svg(), diagram.mermaid(), diagram.plantuml()] {
        assert!(text.contains("late") && !text.contains("<b>"), "{text}");
    }
}
