//! Every `console` block of the README and the manual is what the binary prints.

use std::fs;

use crate::{ROOT, command, finish};

#[test]
fn the_manual_shows_real_output() {
    let pages = fs::read_dir(format!("{ROOT}/docs"))
        .unwrap()
        .map(|page| page.unwrap().path())
        .chain([format!("{ROOT}/README.md").into()]);
    let mut shown = 0;
    for page in pages.filter_map(|page| fs::read_to_string(page).ok()) {
        for block in page.split("```console\n$ ksync ").skip(1).map(|rest| rest.split_once("```").unwrap().0) {
            let (line, expected) = block.split_once('\n').unwrap();
            let run = finish(command(&line.split(' ').collect::<Vec<_>>()).current_dir(ROOT), "");
            assert_eq!(run.err + &run.out, expected, "ksync {line}");
            shown += 1;
        }
    }
    assert!(shown >= 5);
}
