//! The same actors and the same invariant in stateright and in ksync, with one thread each:
//! `cargo bench -p ksync-benches --bench stateright [-- PART OF A NAME]`.
//!
//! Each cell runs in a process of its own, so that its peak memory can be read.

mod actors;
mod handlers;

use std::process::Command;
use std::time::{Duration, Instant};

use self::actors::{Row, TIMEOUT, Tool};

const TOOLS: [Tool; 3] = [Tool::Stateright, Tool::Unchanged, Tool::Claims];

/// A row on which both tools are faster than this counts for no summary.
const LEAST_SECONDS: f64 = 0.05;

/// A cell is repeated until it has taken this long, up to three times, and the fastest run counts.
const REPEATED_WITHIN: Duration = Duration::from_secs(3);

#[derive(Clone, Copy)]
struct Cell {
    seconds: f64,
    megabytes: f64,
    has_answer: bool,
}

/// Prints the figures of one cell, or nothing if it has none. The later columns declare the symmetry.
fn run_cell(row: &Row, column: usize) {
    let (tool, is_symmetric, started) = (TOOLS[column % TOOLS.len()], column >= TOOLS.len(), Instant::now());
    let Some(answer) = (row.check)(tool, is_symmetric) else { return };
    let elapsed = started.elapsed();
    // stateright calls a search done when its time is up.
    let holds = answer.holds.filter(|&holds| !holds || elapsed < TIMEOUT);
    assert!(holds.is_none_or(|holds| holds == row.holds), "{tool:?} is wrong about {row:?}");
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let kilobytes = status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.split_whitespace().next());
    println!(
        "{} {} {} {}",
        elapsed.as_secs_f64(),
        kilobytes.unwrap_or("NaN"),
        answer.states,
        u8::from(holds.is_some())
    );
}

fn measure(row: usize, column: usize) -> Option<Cell> {
    let run = || {
        let this = std::env::current_exe().expect("the path of this program");
        let output =
            Command::new(this).args(["--cell", &row.to_string(), &column.to_string()]).output().expect("a process");
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        let figures: Vec<f64> =
            String::from_utf8_lossy(&output.stdout).split_whitespace().flat_map(str::parse).collect();
        let [seconds, kilobytes, _states, has_answer] = figures[..] else { return None };
        Some(Cell { seconds, megabytes: kilobytes / 1024.0, has_answer: has_answer > 0.0 })
    };
    let started = Instant::now();
    let runs = (0..3).take_while(|_| started.elapsed() < REPEATED_WITHIN).map_while(|_| run());
    runs.min_by(|one, other| one.seconds.total_cmp(&other.seconds))
}

fn show(cell: Cell) -> String {
    let time = Duration::from_secs_f64(cell.seconds);
    format!("{}{time:.1?}, {:.0} MB", if cell.has_answer { "" } else { "no answer in " }, cell.megabytes)
}

fn main() {
    let (arguments, rows): (Vec<String>, _) = (std::env::args().skip(1).collect(), actors::rows());
    if let [flag, row, column] = &arguments[..]
        && flag == "--cell"
    {
        return run_cell(&rows[row.parse::<usize>().expect("a row")], column.parse().expect("a column"));
    } else if !arguments.iter().any(|word| word == "--bench") {
        // `cargo test` runs this too.
        return;
    }

    println!(
        "| Model | Invariant | Symmetry | stateright | Unchanged | Ratio | Claims | Ratio |\n|---|---|---|--:|--:|--:|--:|--:|"
    );
    let is_chosen = |row: &Row| arguments.iter().all(|word| word == "--bench" || row.name.contains(word));
    let mut ratios: [[Vec<f64>; 2]; 2] = Default::default();
    for (at, row) in rows.iter().enumerate().filter(|(_, row)| is_chosen(row)) {
        for (symmetry, ratios) in ratios.iter_mut().enumerate() {
            let [Some(theirs), Some(unchanged), Some(claims)] =
                [0, 1, 2].map(|tool| measure(at, symmetry * TOOLS.len() + tool))
            else {
                continue;
            };
            print!(
                "| {} | {} | {} | {} |",
                row.name,
                if row.holds { "holds" } else { "violated" },
                ["", "declared"][symmetry],
                show(theirs)
            );
            for (cell, ratios) in [unchanged, claims].into_iter().zip(ratios) {
                print!(" {} | {:.1} |", show(cell), theirs.seconds / cell.seconds);
                ratios.extend(
                    (theirs.seconds.max(cell.seconds) > LEAST_SECONDS).then_some(theirs.seconds / cell.seconds),
                );
            }
            println!();
        }
    }
    for (symmetry, ratios) in ["without symmetry", "with symmetry"].into_iter().zip(ratios) {
        for (name, ratios) in ["Unchanged", "Claims"].into_iter().zip(ratios) {
            let mean = (ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64).exp();
            let worst = ratios.iter().copied().fold(f64::INFINITY, f64::min);
            println!(
                "{name}, {symmetry}: of {} rows over 50 ms, the geometric mean is {mean:.1} and the worst {worst:.1}",
                ratios.len()
            );
        }
    }
}
