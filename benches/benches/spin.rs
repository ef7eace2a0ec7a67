//! ksync beside SPIN, on ksync's Promela export. Needs `spin` and `cc` on the path.
//!
//! ksync reads the model, finds the least k and proves all three safety properties for unbounded queues. SPIN looks for
//! deadlocks with queues cut at a bound. Generating and compiling its verifier is timed apart from its search.

use std::error::Error;
use std::path::Path;
use std::process::Command;
use std::time::Duration;

use ksync::format::Output;
use ksync::{Checker, System};
use ksync_benches::{Family, VERSUS_SPIN, median};

type Outcome<T> = Result<T, Box<dyn Error>>;

fn run(folder: &Path, program: impl AsRef<Path>, arguments: &str) -> Outcome<String> {
    let program = program.as_ref();
    let output = Command::new(program).args(arguments.split(' ')).current_dir(folder).output();
    let output = output.map_err(|error| format!("cannot run {}: {error}", program.display()))?;
    let text = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    if output.status.success() { Ok(text) } else { Err(format!("{} failed:\n{text}", program.display()).into()) }
}

/// The time to build the verifier, and the time of the search by its own clock.
fn spin(promela: &str) -> Outcome<(Duration, Duration)> {
    let folder = tempfile::tempdir()?;
    let folder = folder.path();
    std::fs::write(folder.join("model.pml"), promela)?;
    let (build, built) = median(1, || {
        run(folder, "spin", "-a model.pml")
            .and_then(|_| run(folder, "cc", "-O2 -w -DSAFETY -DNOFAIR -DNOBOUNDCHECK -DVECTORSZ=4096 -o pan pan.c"))
    });
    let report = built.and_then(|_| run(folder, folder.join("pan"), "-n -m10000000 -w24"))?;
    let is_whole = report.contains("errors: 0") && !report.contains("too small") && !report.contains("not completed");
    let seconds =
        report.split("elapsed time ").nth(1).and_then(|rest| rest.split(' ').next()?.parse().ok()).filter(|_| is_whole);
    Ok((build, Duration::from_secs_f64(seconds.ok_or(format!("SPIN did not finish:\n{report}"))?)))
}

fn main() -> Outcome<()> {
    // `cargo test` runs this too, without the flag.
    if !std::env::args().any(|word| word == "--bench") {
        return Ok(());
    }
    println!("| System | SPIN build | SPIN search | ksync | States | Search / ksync |\n|---|--:|--:|--:|--:|--:|");
    for row in VERSUS_SPIN {
        let system = Family::system(row.family, row.n, row.semantics);
        let (build, search) = spin(&Output::Promela(row.bound.try_into()?).write(&system).text)?;
        let text = Output::Fsa.write(&system).text;
        let (time, report) = median(5, || {
            text.parse().map(|system: System| Checker::new().check(&system.with_semantics(row.semantics)))
        });
        let report = Some(report?).filter(|report| report.all_hold()).ok_or("ksync did not prove the system safe")?;
        let (name, states) = (format!("{} {} {}", row.family, row.n, row.semantics), report.statistics().states);
        println!(
            "| {name} | {build:.1?} | {search:.2?} | {time:.1?} | {states} | {:.0} |",
            search.div_duration_f64(time)
        );
    }
    Ok(())
}
