//! The report as one page, with nothing to fetch and no script.

use std::fmt;

use ksync::Witness;
use ksync::msc::Markup;

use super::{Summary, advice};

const STYLE: &str = include_str!("report.css");

pub struct Html<'a> {
    pub title: &'a str,
    pub summary: &'a Summary<'a>,
}

impl fmt::Display for Html<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (title, summary) = (Markup(self.title), self.summary);
        writeln!(f, "<!doctype html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">")?;
        writeln!(f, "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">")?;
        writeln!(f, "<title>ksync: {title}</title>\n<style>\n{STYLE}</style>\n</head>\n<body>")?;
        writeln!(f, "<h1>{title}</h1>\n<p>{}</p>\n<table>", Markup(&summary.heading()))?;
        for finding in &summary.findings {
            let (name, word, meaning) = (finding.name, finding.word, Markup(&finding.meaning));
            let name = if finding.verdict.witness().is_some() {
                format!("<a href=\"#{name}\">{name}</a>")
            } else {
                name.to_owned()
            };
            writeln!(f, "<tr><th>{name}</th><td class=\"{word}\">{word}</td><td>{meaning}</td></tr>")?;
        }
        writeln!(f, "</table>")?;
        summary.grounds().iter().try_for_each(|line| writeln!(f, "<p>{}</p>", Markup(&line.replace('\n', " "))))?;
        for (name, witness) in summary.witnesses() {
            write_witness(name, witness, f)?;
        }
        summary.hint.iter().try_for_each(|hint| writeln!(f, "<pre>{}</pre>", Markup(hint)))?;
        writeln!(f, "</body>\n</html>")
    }
}

fn write_witness(name: &str, witness: &Witness, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    let (execution, end) = (witness.execution(), witness.execution().end());
    writeln!(f, "<h2 id=\"{name}\">Witness for {name}</h2>\n<figure>\n{}</figure>", witness.diagram().svg())?;
    writeln!(f, "<h3>At the end</h3>\n<ul>")?;
    end.system().processes().try_for_each(|process| writeln!(f, "<li>{}</li>", Markup(&end.situation(process))))?;
    writeln!(f, "</ul>")?;
    advice::on_idling(witness)
        .iter()
        .try_for_each(|hint| writeln!(f, "<p>{}</p>", Markup(&hint.replace('\n', " "))))?;
    writeln!(f, "<details><summary>Step by step</summary>\n<ol>")?;
    execution.sentences().try_for_each(|sentence| writeln!(f, "<li>{}</li>", Markup(&sentence)))?;
    writeln!(f, "</ol>\n</details>")
}
