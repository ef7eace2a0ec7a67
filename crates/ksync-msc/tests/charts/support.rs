use ksync_msc::{Action, Chart, ChartError, MessageId};
use ksync_oracle::chart::Lines;
use ksync_oracle::model::Act;

/// Reads lines such as `"p: q!a q?b | q: p?a p!b"`.
pub fn try_chart(text: &str) -> Result<Chart, ChartError> {
    let lines = || text.split('|').map(|line| line.split_once(':').unwrap());
    let mut builder = lines().fold(Chart::builder(), |builder, (process, _)| builder.process(process.trim()));
    for (process, actions) in lines() {
        for action in actions.split_whitespace() {
            builder = match (action.split_once('!'), action.split_once('?')) {
                (Some((to, label)), _) => builder.send(process.trim(), to, label),
                (_, Some((from, label))) => builder.receive(process.trim(), from, label),
                _ => panic!("not an action: {action}"),
            };
        }
    }
    builder.build()
}

pub fn chart(text: &str) -> Chart {
    try_chart(text).unwrap()
}

pub fn labels(chart: &Chart, messages: &[MessageId]) -> String {
    let mut labels: Vec<_> = messages.iter().map(|&message| &*chart.message(message).label).collect();
    labels.sort_unstable();
    labels.join(" ")
}

pub fn from_lines(lines: &Lines) -> Chart {
    let actions = lines.iter().enumerate().flat_map(|(process, line)| {
        line.iter().map(move |act| match act {
            Act::Send(to, label) => Action::send(&process.to_string(), &to.to_string(), &label.to_string()),
            Act::Receive(from, label) => Action::receive(&process.to_string(), &from.to_string(), &label.to_string()),
            _ => unreachable!(),
        })
    });
    Chart::builder().actions(actions).build().unwrap()
}
