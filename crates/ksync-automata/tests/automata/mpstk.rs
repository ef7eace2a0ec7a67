//! The contexts of mpstk.

use ksync_automata::System;
use ksync_automata::format::{Model, Reader, Source};

fn read(text: &str) -> Result<Model, String> {
    Reader::new().read(&[Source::new("a.ctx", text).unwrap()]).map_err(|error| error.to_string())
}

fn warnings(text: &str) -> Vec<String> {
    read(text).unwrap().warnings.into_iter().map(|warning| warning.message).collect()
}

#[test]
fn every_spelling_gives_the_automata_of_the_local_types() {
    let expected: System = "a: rec t . {b!more; t, b!stop; end}  b: rec t . {a?more; t, a?stop; end}".parse().unwrap();
    for text in [
        "s[a]: rec(t) b(+){more(Int) . t, stop}, s[b]: rec(t) a&{more(int) . t, stop() . end}",
        "# note\ns[a]:μ(t)(b⊕{more.(t),stop(end)}),s[b]:μ(t)μ(u)a&{more.u,stop}",
    ] {
        assert_eq!((read(text).unwrap().system, warnings(text)), (expected.clone(), vec![]), "{text}");
    }
}

#[test]
fn a_role_talks_only_within_its_session() {
    let model = read("s[a]: b(+)m, r[b]: a&m").unwrap();
    let names: Vec<&str> = model.system.processes().map(|id| &**model.system.process(id).name()).collect();
    assert_eq!((names, model.warnings.len()), (vec!["s[a]", "r[b]", "s[b]", "r[a]"], 2));
}

#[test]
fn payloads_are_dropped_with_a_warning_where_they_differ() {
    let text = |sent, received| format!("s[a]: b(+)m({sent}), s[b]: a&m({received})");
    for (sent, received, differ) in
        [("Str", "string", false), ("Int", "Bool", true), ("c & x", "c&x", false), ("c&x", "c&{x, y}", true)]
    {
        assert_eq!(warnings(&text(sent, received)).len(), usize::from(differ), "{sent}");
        assert_eq!(read(&text(sent, received)).unwrap().system.processes().len(), 2);
    }
}

#[test]
fn bad_contexts_are_refused_with_their_place() {
    let deep = format!("s[a]: {}end", "(".repeat(100_000));
    for (text, cause) in [
        ("s[a]: rec(t) t", "1:14"),
        ("s[a]: b&{x . rec(t) b&y . t, z . t}", "variable"),
        ("s[a]: end, s[a]: end", "`a`"),
        ("s[a]: end s[b]: end", "expected `,`"),
        ("s[a]: b&{}", "expected a label"),
        (&deep, "nested"),
    ] {
        let error = read(text).unwrap_err();
        assert!(error.contains(cause), "{error}");
    }
    assert!(read(&format!("s[a]: {}end", "a(+)m . ".repeat(20_000))).is_ok());
}

#[test]
fn payloads_are_compared_as_types_and_the_default_is_end() {
    let differ = |sent, received| !warnings(&format!("s[a]: b(+)m{sent}, s[b]: a&m{received}")).is_empty();
    assert!(differ("(Unit)", "") && differ("(c&x(Int))", "(c&x(Bool))") && differ("(c&x)", "(c(+)x)"));
    assert!(!differ("(end)", "") && !differ("()", "") && !differ("(Str)", "(string)"));
    assert!(!differ("(rec(t) c(+){x.t, y})", "(μ(u) c⊕{y, x.c⊕{x.u, y}})"));
}

#[test]
fn a_repeated_label_and_a_global_type_are_named() {
    assert!(warnings("s[a]: b(+){m.end, m.b(+)n}, s[b]: a&{m.a&n}")[0].contains("`m` twice"));
    for text in ["a→b: m . end", "# a comment\nrec(t) a -> b: {m . t}", "μ(t)(a→b: m . t)"] {
        assert!(text.parse::<ksync_automata::System>().unwrap_err().to_string().contains("global type"), "{text}");
    }
}
