//! ksync beside SPIN, on ksync's Promela export. Needs `spin` and `cc` on the path.
//!
//! For safety, ksync reads the model, finds the least k and proves all three faults absent for unbounded queues, and SPIN
//! looks for deadlocks with queues cut at a bound. For liveness, both prove that one process is in its first state again
//! and again. For an invariant, both prove that and nothing else. Generating and compiling SPIN's verifier is timed apart from its search.

use std::error::Error;
use std::path::Path;
use std::process::Command;
use std::time::Duration;

use ksync::format::Output;
use ksync::{Checker, ProcessId, Property, Report, System, Target};
use ksync_benches::{Family, INVARIANTS_VERSUS_SPIN, LIVENESS_VERSUS_SPIN, Row, VERSUS_SPIN, median, protocol};
use ksync_oracle::protocols;

type Outcome<T> = Result<T, Box<dyn Error>>;

fn run(folder: &Path, program: impl AsRef<Path>, arguments: &str) -> Outcome<String> {
    let program = program.as_ref();
    let output = Command::new(program).args(arguments.split(' ')).current_dir(folder).output();
    let output = output.map_err(|error| format!("cannot run {}: {error}", program.display()))?;
    let text = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    if output.status.success() { Ok(text) } else { Err(format!("{} failed:\n{text}", program.display()).into()) }
}

/// The time to build the verifier, and the time of the search by its own clock.
fn spin(promela: &str, flags: &str, options: &str) -> Outcome<(Duration, Duration)> {
    let folder = tempfile::tempdir()?;
    let folder = folder.path();
    std::fs::write(folder.join("model.pml"), promela)?;
    let (build, built) = median(1, || {
        run(folder, "spin", "-a model.pml")
            .and_then(|_| run(folder, "cc", &format!("-O2 -w {flags} -DNOBOUNDCHECK -DVECTORSZ=4096 -o pan pan.c")))
    });
    let report = built.and_then(|_| run(folder, folder.join("pan"), &format!("{options} -m10000000 -w24")))?;
    let is_whole = report.contains("errors: 0") && !report.contains("too small") && !report.contains("not completed");
    let seconds =
        report.split("elapsed time ").nth(1).and_then(|rest| rest.split(' ').next()?.parse().ok()).filter(|_| is_whole);
    Ok((build, Duration::from_secs_f64(seconds.ok_or(format!("SPIN did not finish:\n{report}"))?)))
}

fn promela(row: &Row, system: &System) -> Outcome<String> {
    Ok(Output::Promela(row.bound.try_into()?).write(system).text)
}

/// Times ksync, from the text of the model on, and prints the row. Returns how many times faster it is.
fn compare(
    row: &Row,
    system: &System,
    note: &str,
    (build, search): (Duration, Duration),
    ask: impl Fn(&System) -> Report,
) -> Outcome<f64> {
    let text = Output::Fsa.write(system).text;
    let (time, report) = median(5, || text.parse().map(|system: System| ask(&system.with_semantics(row.semantics))));
    let report = Some(report?).filter(|report| report.all_hold()).ok_or("ksync did not prove it")?;
    let (states, ratio) = (report.statistics().states, search.div_duration_f64(time));
    let Row { family, n, semantics, .. } = row;
    println!("| {family} {n} {semantics}{note} | {build:.1?} | {search:.2?} | {time:.1?} | {states} | {ratio:.1} |");
    Ok(ratio)
}

fn safety(row: &Row) -> Outcome<f64> {
    let system = Family::system(row.family, row.n, row.semantics);
    compare(row, &system, "", spin(&promela(row, &system)?, "-DSAFETY -DNOFAIR", "-n")?, |system| {
        Checker::new().check(system)
    })
}

/// SPIN gets its weak fairness only where the claim needs it, since that makes it slower.
fn liveness(row: &Row, process: usize) -> Outcome<f64> {
    let system = Family::system(row.family, row.n, row.semantics);
    let model = promela(row, &system)?;
    let body = model.split("active proctype ").nth(process + 1).ok_or("no such process")?;
    let name = body.split('(').next().ok_or("no name")?;
    let first = body.lines().find_map(|line| line.strip_suffix(':')).ok_or("no state")?;
    let model = format!("{model}ltl returns {{ []<> {name}@{first} }}\n");
    let (note, times) = match spin(&model, "-DNOFAIR", "-n -a") {
        Ok(times) => ("", times),
        Err(_) => (", `-f`", spin(&model, "-DNFAIR=8", "-n -a -f")?),
    };
    compare(row, &system, note, times, |system| {
        let id = ProcessId::new(process);
        let at_first = Target::new().and(id, [system.process(id).initial()]);
        Checker::new().leads_to(Target::new(), at_first).only([Property::Eventually]).verify(system)
    })
}

/// Only the steps into and out of the bad states touch a shared variable, so that SPIN's reduction keeps the others.
fn invariant(row: &Row) -> Outcome<f64> {
    let (system, bad) = (protocol(row.family, row.n, row.semantics).0, protocols::named(row.family, row.n).bad);
    let model = promela(row, &system)?;
    let mut parts: Vec<String> = model.split("active proctype ").map(str::to_owned).collect();
    parts[0] += "byte in_bad;\n";
    for &(process, state) in &bad {
        let (ending, mut is_inside) = (format!("_s{state}"), false);
        let counted = |line: &str| {
            is_inside = line.strip_suffix(':').map_or(is_inside, |label| label.ends_with(&ending));
            let Some((step, target)) = line.strip_prefix("  :: ").and_then(|option| option.rsplit_once(" -> ")) else {
                return line.to_owned();
            };
            match (is_inside, target.ends_with(&ending)) {
                (false, true) => {
                    format!("  :: atomic {{ {step}; in_bad++; assert(in_bad < {}) }} -> {target}", bad.len())
                }
                (true, false) => format!("  :: atomic {{ {step}; in_bad-- }} -> {target}"),
                _ => line.to_owned(),
            }
        };
        parts[process + 1] = parts[process + 1].lines().map(counted).map(|line| line + "\n").collect();
        parts[process + 1].contains("in_bad++").then_some(()).ok_or("no step leads to the bad state")?;
    }
    let times = spin(&parts.join("active proctype "), "-DSAFETY -DNOFAIR", "-n -E")?;
    compare(row, &system, "", times, |system| {
        let in_state = |target: Target, &(process, state): &(usize, usize)| {
            let id = ProcessId::new(process);
            target.and(id, system.process(id).find_state(&format!("s{state}")))
        };
        Checker::new().never(bad.iter().fold(Target::new(), in_state)).only([Property::BadStates]).verify(system)
    })
}

fn table(ratios: impl Iterator<Item = Outcome<f64>>) -> Outcome<()> {
    println!("\n| System | SPIN build | SPIN search | ksync | States | Search / ksync |\n|---|--:|--:|--:|--:|--:|");
    let logarithms: Vec<f64> = ratios.map(|ratio| ratio.map(f64::ln)).collect::<Outcome<_>>()?;
    println!("geometric mean: {:.0}", (logarithms.iter().sum::<f64>() / logarithms.len() as f64).exp());
    Ok(())
}

fn main() -> Outcome<()> {
    // `cargo test` runs this too, without `--bench`.
    let words: Vec<String> = std::env::args().skip(1).collect();
    let has = |wanted: &str| words.iter().any(|word| word == wanted);
    let is_wanted = |name| has("--bench") && (words.len() == 1 || has(name));
    if is_wanted("safety") {
        table(VERSUS_SPIN.iter().map(safety))?;
    }
    if is_wanted("invariants") {
        table(INVARIANTS_VERSUS_SPIN.iter().map(invariant))?;
    }
    if is_wanted("liveness") {
        table(LIVENESS_VERSUS_SPIN.iter().map(|(row, process)| liveness(row, *process)))?;
    }
    Ok(())
}
