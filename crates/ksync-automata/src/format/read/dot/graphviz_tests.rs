//! The nodes, edges and attributes of generated files, held against those that Graphviz's own `gvpr` sees.

use std::io::Write;
use std::process::{Command, Stdio};

use proptest::collection::vec;
use proptest::option;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;

use super::graph::{Attributes, Graph, MOST_ITEMS};
use super::syntax::Parser;
use crate::format::Source;

const FILES: usize = 1000;

const LISTING: &str = r#"
    N { printf("node %s %s|%s\n", $.name, aget($, "label"), aget($, "shape")); }
    E { printf("edge %s %s %s|%s|%s|%s\n", $.tail.name, $.head.name, aget($, "label"), aget($, "shape"),
               aget($, "tailport"), aget($, "headport")); }
    END_G { printf("graph %s\n====\n", aget($G, "label")); }"#;

fn word(words: &'static [&'static str]) -> impl Strategy<Value = String> + Clone {
    select(words).prop_map(str::to_owned)
}

fn id() -> impl Strategy<Value = String> + Clone {
    word(&[
        "a",
        "b",
        "c",
        "\"a\"",
        "<b>",
        "é_1",
        "-1",
        "-.5",
        "2.",
        "\"-1\"",
        "nodes",
        "\"node\"",
        "\"x\" + \"y\"",
        "xy",
        "\"x\\\ny\"",
        r#""q\"r""#,
        r#""s\\""#,
        r#""t\n""#,
        "<<b>u</b>>",
        "\"/* v */\"",
        "\"w -> #{\"",
    ])
}

fn gap() -> impl Strategy<Value = String> + Clone {
    word(&[" ", " ", "; ", "\n", " /* /* a -> b */ ", " // c -> d\n", "\n# e\n", " /*/ f */ "])
}

fn attributes(keys: &'static [&'static str]) -> impl Strategy<Value = String> + Clone {
    let value = prop_oneof![5 => id(), 1 => word(&["\"\""])];
    let assignment =
        (word(keys), value, word(&[" ", ", ", ";"])).prop_map(|(key, value, end)| key + "=" + &value + &end);
    vec(vec(assignment, 0..3).prop_map(|list| format!("[{}]", list.concat())), 1..3).prop_map(|lists| lists.concat())
}

fn statements(edge_keys: &'static [&'static str]) -> impl Strategy<Value = String> {
    const KEYS: &[&str] = &["label", "\"label\"", "shape", "Label"];
    let endpoint = (id(), word(&["", "", "", ":p", ":p:ne", " : s"])).prop_map(|(node, port)| node + &port);
    let nodes = vec(endpoint, 1..3).prop_map(|nodes| nodes.join(", "));
    (0..3).fold(Just(String::new()).boxed(), |inner, _| {
        let header = word(&["", "subgraph ", "subgraph s ", "SubGraph \"s\"", "subgraph t"]);
        let subgraph = (header, inner).prop_map(|(header, body)| format!("{header}{{{body}}}"));
        let operand = prop_oneof![3 => nodes.clone(), 2 => subgraph];
        let chain = (vec(operand, 1..4), word(&["->", " -> "]), option::of(attributes(edge_keys)))
            .prop_map(|(operands, arrow, attributes)| operands.join(&arrow) + &attributes.unwrap_or_default());
        let defaults = (word(&["node", "Node ", "edge", "EDGE ", "graph"]), attributes(KEYS))
            .prop_map(|(keyword, attributes)| keyword + &attributes);
        let statement = prop_oneof![6 => chain, 3 => defaults, 1 => id().prop_map(|value| format!("label = {value}"))];
        vec((statement, gap()).prop_map(|(statement, gap)| statement + &gap), 1..5)
            .prop_map(|list| list.concat())
            .boxed()
    })
}

fn files() -> impl Strategy<Value = String> {
    let plain = statements(&["label", "label", "shape", "key"]).prop_map(|body| format!("DiGraph {{{body}}}\n"));
    let strict = statements(&["label", "shape"]).prop_map(|body| format!("Strict digraph \"g\" {{{body}}}\n"));
    prop_oneof![2 => plain, 1 => strict]
}

/// What [`LISTING`] prints, in any order.
fn listing(file: &str) -> Vec<String> {
    let source = Source::new("generated", file).unwrap();
    let tree = Parser::new(&source).unwrap().graph().unwrap_or_else(|error| panic!("{error:#}"));
    let graph = Graph::of(&tree, &mut MOST_ITEMS.clone()).ok().unwrap();
    let values = |attributes: &Attributes<'_>, keys: &[&str]| {
        keys.iter().map(|key| attributes.text(key)).collect::<Vec<_>>().join("|")
    };

    let mut lines = vec![format!("graph {}", graph.root().attributes.text("label"))];
    for node in &graph.nodes {
        lines.push(format!("node {} {}", node.id.text, values(&node.attributes, &["label", "shape"])));
    }
    for edge in &graph.edges {
        let [tail, head] = [edge.tail, edge.head].map(|node| &graph.node(node).id.text);
        let values = values(&edge.attributes, &["label", "shape", "tailport", "headport"]);
        lines.push(format!("edge {tail} {head} {values}"));
    }
    lines
}

#[test]
fn generated_files_are_read_as_graphviz_reads_them() {
    let started = Command::new("gvpr").args(["-q", LISTING]).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn();
    let Ok(mut gvpr) = started else {
        assert!(std::env::var_os("KSYNC_REQUIRE_TOOLS").is_none(), "gvpr is not installed");
        return eprintln!("skipped: install Graphviz to run this test");
    };
    let mut runner = TestRunner::new(ksync_oracle::seeded(0));
    let strategy = files();
    let files: Vec<String> = (0..FILES).map(|_| strategy.new_tree(&mut runner).unwrap().current()).collect();

    let (mut input, text) = (gvpr.stdin.take().unwrap(), files.concat());
    let feeder = std::thread::spawn(move || input.write_all(text.as_bytes()));
    let output = String::from_utf8(gvpr.wait_with_output().unwrap().stdout).unwrap();
    let listings: Vec<&str> = output.split_terminator("====\n").collect();
    assert_eq!(listings.len(), FILES, "gvpr stopped at {}", files[listings.len().min(FILES - 1)]);
    feeder.join().unwrap().unwrap();

    for (file, theirs) in files.iter().zip(listings) {
        let (mut ours, mut theirs) = (listing(file), theirs.lines().collect::<Vec<_>>());
        let is_node = |line: &&str| line.starts_with("node");
        assert!(ours.iter().map(String::as_str).filter(is_node).eq(theirs.iter().copied().filter(is_node)), "{file}");
        ours.sort();
        theirs.sort();
        assert_eq!(ours, theirs, "{file}");
    }
    assert!(output.matches("edge ").count() > 5 * FILES);
}
