//! `idlehop predict`: each channel's idle probability after some verdicts.

use std::time::Duration;

use idlehop_csa::{ChannelId, Occupancy, PolicyKind, Time, Verdict};
use idlehop_launch::{Launch, format_duration, parse_duration};
use serde_json::{Value, json};

use crate::args::{LaunchArgs, warn_of_own_policy};
use crate::{Failure, print};

/// Print each channel's idle probability after some verdicts
#[derive(clap::Args)]
#[command(after_help = "Example:\n  idlehop predict testbed --seen 0s:idle,1.5s:busy --at 2s,10s")]
pub struct Args {
    #[command(flatten)]
    launch: LaunchArgs,
    /// Whose belief to print [default: the launch file's policy]
    #[arg(long)]
    policy: Option<PolicyKind>,
    /// Verdicts, each applied to every channel: idle, busy or unknown
    #[arg(long, value_name = "TIME:STATE", value_delimiter = ',', value_parser = parse_seen)]
    seen: Vec<(Duration, Occupancy)>,
    /// When to predict for; each time uses the verdicts up to it
    #[arg(long, value_name = "TIME", value_delimiter = ',', value_parser = parse_duration, required = true)]
    at: Vec<Duration>,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub fn run(args: Args) -> Result<(), Failure> {
    let (launch, beliefs) = predict(&args)?;
    if args.json {
        return print::json(&json(&args, &launch, &beliefs));
    }
    let times: Vec<String> = args.at.iter().map(|&at| format!("idle at {}", format_duration(at))).collect();
    let header: Vec<&str> = ["channel"].into_iter().chain(times.iter().map(String::as_str)).collect();
    let rows = launch.channels.iter().zip(&beliefs).map(|(channel, row)| {
        [channel.name.clone()].into_iter().chain(row.iter().map(|p| format!("{p:.6}"))).collect()
    });
    print::text(print::table(&header, &rows.collect::<Vec<Vec<String>>>()).trim_end())
}

/// The launch file with the chosen policy, and its [`beliefs`].
pub fn predict(args: &Args) -> Result<(Launch, Vec<Vec<f64>>), Failure> {
    let mut launch = args.launch.load()?;
    warn_of_own_policy(&launch);
    launch.policy = args.policy.unwrap_or(launch.policy);
    if launch.policy.needs_future() {
        return Err(Failure::Input(format!(
            "{} reads the primary users' future, so it is for `idlehop sim` only; name another policy, as in \
             --policy bayes",
            launch.policy
        )));
    }
    if launch.learns() && launch.channels.iter().any(|channel| channel.model.laws().is_none()) {
        print::note(
            "notice: a channel with no laws is predicted from the learner's first guess and --seen alone; \
             for what a run has learned, give its learned.launch.toml",
        );
    }
    let beliefs = beliefs(&launch, args.seen.clone(), &args.at)?;
    Ok((launch, beliefs))
}

pub fn json(args: &Args, launch: &Launch, beliefs: &[Vec<f64>]) -> Value {
    let channels = launch.channels.iter().zip(beliefs).map(|(channel, row)| {
        let points = args.at.iter().zip(row).map(|(at, p)| json!({ "at_s": at.as_secs_f64(), "p_idle": p }));
        json!({ "name": channel.name, "points": points.collect::<Vec<_>>() })
    });
    json!({ "format": 1, "policy": launch.policy.to_string(), "channels": channels.collect::<Vec<_>>() })
}

fn parse_seen(text: &str) -> Result<(Duration, Occupancy), String> {
    let (time, state) = text.split_once(':').ok_or("expected TIME:STATE, such as 1.5s:busy")?;
    let state = match state.trim() {
        "idle" => Occupancy::Idle,
        "busy" => Occupancy::Busy,
        "unknown" => Occupancy::Unknown,
        other => return Err(format!("unknown state {other:?}; expected idle, busy or unknown")),
    };
    Ok((parse_duration(time).map_err(|error| error.to_string())?, state))
}

/// One row a channel, with one probability for each of `times` in the order given.
fn beliefs(
    launch: &Launch,
    mut seen: Vec<(Duration, Occupancy)>,
    times: &[Duration],
) -> Result<Vec<Vec<f64>>, Failure> {
    let mut policy =
        launch.policy.build(&launch.policy_setup()).map_err(|error| Failure::Input(error.to_string()))?;
    let mut rows = vec![vec![0.0; times.len()]; launch.channels.len()];
    let mut columns: Vec<_> = times.iter().copied().enumerate().collect();
    columns.sort_by_key(|&(_, at)| at);
    seen.sort_by_key(|&(at, _)| at);
    let mut pending = &seen[..];
    for (column, at) in columns {
        let due;
        (due, pending) = pending.split_at(pending.partition_point(|&(time, _)| time <= at));
        for (row, channel) in rows.iter_mut().zip((0..).map(ChannelId)) {
            for &(time, state) in due {
                policy.observe(Verdict { channel, at: Time::ZERO + time, state });
            }
            row[column] = policy.idle_probability(channel, Time::ZERO + at);
        }
    }
    Ok(rows)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_time_uses_only_the_verdicts_up_to_it() {
        let band = "[[channel]]\noff = [{ weight = 1, mean = '3s' }]\non = [{ weight = 1, mean = '1s' }]";
        let launch = Launch::parse(band, "band", &[]).unwrap();
        let seen = ["4s:busy", "1s:idle"].map(|text| parse_seen(text).unwrap());
        let Ok(rows) = beliefs(&launch, seen.into(), &[5, 0, 4, 2].map(Duration::from_secs)) else {
            panic!()
        };
        let decay = (-4.0_f64 / 3.0).exp();
        for (found, expected) in rows[0].iter().zip([0.75 * (1.0 - decay), 0.75, 0.0, 0.75 + 0.25 * decay]) {
            assert!((found - expected).abs() < 1e-9, "{found} is not {expected}");
        }
    }
}
