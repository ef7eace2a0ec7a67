//! `ksync check` and `ksync verify`, which differ only in what they ask.

use ksync::format::{Format, Model};
use ksync::{Checker, Property, Report, Target};
use serde::Serialize;
use serde_json::json;

use crate::args::{CheckArgs, Deciding, VerifyArgs};
use crate::exit::{Error, Exit};
use crate::render::{Finding, Html, Scope, Summary, advice};
use crate::search::Searches;
use crate::watchdog::Watchdog;
use crate::{input, late_replies, liveness, output, states};

#[derive(Serialize)]
struct Json<'a> {
    #[serde(flatten)]
    report: &'a Report,
    #[serde(skip_serializing_if = "Option::is_none")]
    unchecked_bad_states: Option<usize>,
    /// What a plain `check` leaves out on this network.
    #[serde(skip_serializing_if = "Option::is_none")]
    not_defined: Option<[&'static str; 1]>,
}

pub fn check(args: &CheckArgs) -> Result<Exit, Error> {
    let watchdog = Watchdog::start(&args.deciding.limits);
    let model = load(&args.deciding, Property::ALL, args.k, &watchdog)?;
    let searches = Searches::new(&args.deciding.limits, &watchdog)
        .with(|checker| args.k.into_iter().fold(checker, Checker::k).bad_states_of(&model));
    let defaults = if model.system.is_sync_defined() || args.k.is_some() { Property::ALL } else { Property::SAFETY };
    let report = decide(&args.deciding, defaults, &model, &searches)?;
    let is_plain = args.deciding.only.is_empty() && (args.k.is_none() || model.system.is_sync_defined());
    present(&args.deciding, &report, &model, &searches, if is_plain { Scope::PlainCheck } else { Scope::Chosen })
}

pub fn verify(args: &VerifyArgs) -> Result<Exit, Error> {
    let watchdog = Watchdog::start(&args.deciding.limits);
    let defaults = [Property::VERIFY, &liveness::asked(args)].concat();
    let model = load(&args.deciding, &defaults, None, &watchdog)?;
    let advice = "The states of one --never are bad together; give alternatives a --never each";
    let never: Vec<_> =
        args.never.iter().map(|list| states::listed(&model.system, list, advice)).collect::<Result<_, _>>()?;
    let too_long: Vec<_> =
        args.at_most.iter().map(|limit| states::longer_than(&model.system, limit)).collect::<Result<_, _>>()?;
    if !args.deciding.only.is_empty() && !args.deciding.only.contains(&Property::BadStates) {
        for (option, _) in
            [("--never", &args.never), ("--at-most", &args.at_most)].iter().filter(|(_, given)| !given.is_empty())
        {
            output::warning(format!("{option} is not checked, since --only does not name `bad_states`"));
        }
    }
    let searches = Searches::new(&args.deciding.limits, &watchdog)
        .with(liveness::claims(args, &model.system)?)
        .with(|checker| never.into_iter().fold(checker, Checker::never).bad_states_of(&model))
        .with(|checker| {
            too_long.into_iter().fold(checker, |checker, contents| checker.never_with(Target::new(), contents))
        });
    let report = decide(&args.deciding, &defaults, &model, &searches)?;
    let is_plain = args.deciding.only.is_empty() && liveness::asked(args).is_empty();
    present(&args.deciding, &report, &model, &searches, if is_plain { Scope::PlainVerify } else { Scope::Chosen })
}

fn load(args: &Deciding, defaults: &[Property], k: Option<usize>, watchdog: &Watchdog) -> Result<Model, Error> {
    args.showing.validate()?;
    input::protect_all(&args.files, &[&args.report, &args.certificate, &args.showing.output])?;
    let asked = if args.only.is_empty() { defaults.to_vec() } else { args.only.clone() };
    input::load_within(&args.files, &args.reading, watchdog, args.showing.json, move |unknown| {
        let mut keys = json!({"k": k, "least_k": null, "k_at_least": 1});
        asked.iter().for_each(|property| keys[property.name()] = unknown.clone());
        keys
    })
}

/// Without `--only`, asks for the defaults, and for the bad states if there are any.
fn decide(args: &Deciding, defaults: &[Property], model: &Model, searches: &Searches) -> Result<Report, Error> {
    let has_bad_states = searches.checker().has_bad_states(&model.system);
    if args.only.contains(&Property::BadStates) && !has_bad_states {
        return Err(Error::Usage(
            "the system has no `bad_states`: mark some in its file, or give `ksync verify` a --never".into(),
        ));
    }
    let is_given = |property: &&Property| searches.checker().given_liveness().any(|given| given == **property);
    if let Some(property) =
        Property::LIVENESS.iter().find(|property| args.only.contains(property) && !is_given(property))
    {
        let options = if *property == Property::CanReach { "--can-reach" } else { "--eventually, --leads-to" };
        return Err(Error::Usage(format!("`{property}` needs a claim: give `ksync verify` {options} or --live")));
    }
    let mut properties = args.only.clone();
    if properties.is_empty() {
        properties.extend(defaults.iter().filter(|&&property| property != Property::BadStates));
        properties.extend(has_bad_states.then_some(Property::BadStates));
    }
    Ok(searches.run(|checker| checker.only(properties).check(&model.system)))
}

fn present(args: &Deciding, report: &Report, model: &Model, searches: &Searches, scope: Scope) -> Result<Exit, Error> {
    let partly_impossible = model.queue_bad_states.iter().filter(|(_, contents)| contents.has_impossible_part());
    let unchecked = model.uncheckable_bad_states() + partly_impossible.count();
    let finding = |(property, verdict)| Finding::of(report, property, verdict).with_unchecked(unchecked);
    let is_for_people = !args.showing.json || args.report.is_some();
    let summary = Summary {
        system: &model.system,
        findings: report.verdicts().map(finding).collect(),
        growing_queues: report.growing_queues(),
        not_asked: report.not_asked(),
        statistics: report.statistics(),
        scope,
        note: (model.formats.contains(&Format::Mpstk) && args.reading.capacity.is_none()).then_some(advice::ON_MPSTK),
        hint: is_for_people
            .then(|| searches.run(|checker| late_replies::hint(&model.system, report, checker, args.limits.max_states)))
            .flatten(),
    };
    let not_defined = (scope == Scope::PlainCheck && !model.system.is_sync_defined()).then(|| [Property::Sync.name()]);
    let json = Json { report, not_defined, unchecked_bad_states: Some(unchecked).filter(|&count| count > 0) };
    args.showing.show(&summary, json, || summary.witnesses().first().map(|(_, witness)| witness.diagram()))?;

    if let Some(path) = &args.report {
        let files: Vec<_> = args.files.iter().map(|file| file.to_string_lossy()).collect();
        output::write(Some(path), &Html { title: &files.join(" "), summary: &summary }.to_string())?;
    }
    let exit = Exit::of(report.verdicts().map(|(_, verdict)| verdict));
    if let Some(path) = &args.certificate {
        let proved: Vec<Property> =
            report.verdicts().filter(|(_, verdict)| verdict.holds()).map(|(property, _)| property).collect();
        let never = if proved.contains(&Property::BadStates) {
            searches.checker().bad_targets(&model.system)
        } else {
            Vec::new()
        };
        super::certify::write(path, &model.system, &proved, &never, searches, exit)?;
    }
    Ok(exit)
}
