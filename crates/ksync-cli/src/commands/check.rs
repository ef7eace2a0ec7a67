//! `ksync check`.

use ksync::format::Model;
use ksync::{Property, Reach, Report, Statistics, Target, Unknown, Verdict};
use serde::Serialize;

use crate::args::{CheckArgs, Question};
use crate::exit::{Error, Exit};
use crate::render::{Finding, Html, Summary};
use crate::search::Searches;
use crate::{input, output};

#[derive(Serialize)]
struct Json<'a> {
    #[serde(flatten)]
    report: &'a Report,
    #[serde(skip_serializing_if = "Option::is_none")]
    bad_states: Option<&'a Verdict>,
    #[serde(skip_serializing_if = "Option::is_none")]
    unchecked_bad_states: Option<usize>,
}

pub fn check(args: &CheckArgs) -> Result<Exit, Error> {
    args.showing.validate()?;
    input::protect_all(&args.files, &[&args.report, &args.certificate, &args.showing.output])?;
    let model = input::load(&args.files, &args.reading)?;
    let is_asked = |question| args.only.is_empty() || args.only.contains(&question);
    let has_bad_states = model.bad_states.len() + model.unchecked_bad_states > 0;
    if args.only.contains(&Question::BadStates) && !has_bad_states {
        return Err(Error::Usage("the system has no `bad_states`".into()));
    }
    let properties = Property::ALL.iter().filter(|&&property| is_asked(Question::Property(property)));

    let searches = Searches::new(&args.limits);
    let report = searches.run(|checker| {
        args.k.into_iter().fold(checker, |checker, k| checker.k(k)).only(properties).check(&model.system)
    });
    let (bad_states, cost) =
        (has_bad_states && is_asked(Question::BadStates)).then(|| bad_states(&model, &searches)).unzip();
    let report = report.with_further_cost(cost.unwrap_or_default());

    let mut findings: Vec<Finding<'_>> =
        report.verdicts().map(|(property, verdict)| Finding::of(&report, property, verdict)).collect();
    findings.extend(bad_states.as_ref().map(|verdict| Finding::of_bad_states(verdict, model.unchecked_bad_states)));
    let summary = Summary {
        system: &model.system,
        findings,
        growing_queues: report.growing_queues(),
        statistics: report.statistics(),
    };
    let verdicts = summary.findings.iter().map(|finding| finding.verdict);
    let json = Json {
        report: &report,
        bad_states: bad_states.as_ref(),
        unchecked_bad_states: Some(model.unchecked_bad_states).filter(|&count| count > 0),
    };
    args.showing.show(&summary, json, || summary.witnesses().first().map(|(_, witness)| witness.diagram()))?;
    if let Some(path) = &args.report {
        let files: Vec<_> = args.files.iter().map(|file| file.to_string_lossy()).collect();
        output::write(Some(path), &Html { title: &files.join(" "), summary: &summary }.to_string())?;
    }
    if let Some(path) = &args.certificate {
        let proved = report.verdicts().filter(|(_, verdict)| verdict.holds());
        let faults: Vec<_> = proved.filter_map(|(property, _)| property.fault()).collect();
        let never: Vec<_> = targets(&model).filter(|_| bad_states.as_ref().is_some_and(Verdict::holds)).collect();
        super::certify::write(path, &model.system, &faults, &never, &searches)?;
    }
    Ok(Exit::of(verdicts))
}

fn targets(model: &Model) -> impl Iterator<Item = Target> + '_ {
    model.bad_states.iter().map(|group| {
        group.iter().fold(Target::new(), |target, (process, states)| target.and(*process, states.iter().copied()))
    })
}

/// The verdict on "no group of bad states is reached", and its cost.
fn bad_states(model: &Model, searches: &Searches) -> (Verdict, Statistics) {
    let mut cost = Statistics::default();
    let mut worst = None;
    for target in targets(model) {
        let report = searches.run(|checker| checker.reach(&model.system, &target));
        cost = cost.and(report.statistics);
        worst = match (report.outcome, worst) {
            (Reach::Reached(witness), _) => return (Verdict::Violated(witness), cost),
            (Reach::Unreachable(proof), Some(Verdict::Holds(earlier))) => Some(Verdict::Holds(earlier.and(&proof))),
            (Reach::Unreachable(_), Some(unknown)) => Some(unknown),
            (outcome, _) => Some(outcome.into()),
        };
    }
    let whole = worst.filter(|verdict| model.unchecked_bad_states == 0 || !verdict.holds());
    (whole.unwrap_or(Verdict::Unknown(Unknown::not_checked(cost))), cost)
}
