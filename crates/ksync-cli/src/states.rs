//! States as the command line names them: `PROCESS=STATE`.

use ksync::msc::Printable;
use ksync::{QueueContents, System, Target};

use crate::exit::Error;

/// Splits `PROCESS=STATE`. Either name may have `=` in it.
pub fn process_and_state<'a>(system: &System, pair: &'a str) -> Result<(&'a str, &'a str), Error> {
    let splits = || pair.match_indices('=').map(|(at, _)| (&pair[..at], &pair[at + 1..]));
    splits()
        .find(|&split| Target::named(system, [split]).is_ok())
        .or_else(|| splits().find(|&split| Target::matching(system, [split]).is_ok()))
        .or_else(|| splits().next())
        .ok_or_else(|| Error::Usage(format!("expected PROCESS=STATE, found `{}`", Printable(pair))))
}

/// The control states that `P=S,Q=T` stands for. A name may have a comma in it, and a state may be a pattern.
/// The `advice` is for a list that names a process twice.
pub fn listed(system: &System, list: &str, advice: &str) -> Result<Target, Error> {
    let mut pairs: Vec<(&str, &str)> = Vec::new();
    let mut unread = Some(list);
    while let Some(text) = unread {
        let ends = || text.match_indices(',').map(|(at, _)| at).chain([text.len()]);
        let is_pair = |&end: &usize| {
            process_and_state(system, &text[..end]).is_ok_and(|pair| Target::matching(system, [pair]).is_ok())
        };
        let end = ends().rfind(is_pair).or_else(|| ends().next()).unwrap_or(text.len());
        pairs.push(process_and_state(system, &text[..end])?);
        unread = text.get(end + 1..);
    }
    let target = Target::matching(system, pairs.iter().copied())?;

    // No process is in two states at once, so this would hold of any system.
    let mut processes: Vec<_> = pairs.iter().filter_map(|(process, _)| system.find_process(process).ok()).collect();
    processes.sort_unstable();
    match processes.windows(2).find(|pair| pair[0] == pair[1]) {
        None => Ok(target),
        Some(twice) => Err(Error::Usage(format!(
            "`{}` names {} twice. {advice}",
            Printable(list),
            Printable(system.process(twice[0]).name())
        ))),
    }
}

/// What `QUEUE=N` forbids.
pub fn longer_than(system: &System, limit: &str) -> Result<QueueContents, Error> {
    let parts = limit.rsplit_once('=').and_then(|(queue, length)| Some((queue, length.parse().ok()?)));
    let (queue, length) = parts.ok_or_else(|| Error::Usage(format!("expected QUEUE=N, found `{limit}`")))?;
    Ok(QueueContents::LongerThan(system.find_queue(queue)?, length))
}
