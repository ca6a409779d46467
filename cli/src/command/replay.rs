//! `idlehop replay`: publishes a recording again, for the dashboard or any subscriber.

use std::path::PathBuf;
use std::time::Duration;

use idlehop_launch::report::Recording;
use idlehop_launch::supervisor::{Replay, running};
use idlehop_launch::{Launch, parse_duration, quote};

use crate::dashboard::{self, DashboardArgs};
use crate::{Failure, print, process};

/// The pause between two passes, so that a short recording does not spin.
const BREATH: Duration = Duration::from_millis(100);

#[derive(clap::Args)]
#[command(after_help = "Examples:\n  idlehop replay runs/first --dashboard --loop\n  \
                        idlehop replay runs/first --speed max & idlehop topic echo tx/sensing")]
pub struct Args {
    /// A run's folder, or its recording, whole or cut
    #[arg(value_name = "RUN")]
    run: PathBuf,
    /// Times as fast as it was recorded, or `max`: as fast as the slowest subscriber reads
    #[arg(long, value_name = "X", default_value = "1", value_parser = speed, allow_hyphen_values = true)]
    speed: Speed,
    /// Start again at the end, until Ctrl-C
    #[arg(long = "loop")]
    repeat: bool,
    /// The graph's name [default: the recorded one]
    #[arg(long, value_name = "NAME")]
    name: Option<String>,
    /// How long to wait for a first subscriber
    #[arg(long, value_name = "T", default_value = "3s", value_parser = parse_duration, allow_hyphen_values = true)]
    wait: Duration,
    #[command(flatten)]
    dashboard: DashboardArgs,
}

/// `None` is `max`.
#[derive(Clone, Copy)]
struct Speed(Option<f64>);

fn speed(text: &str) -> Result<Speed, String> {
    match text.parse() {
        Ok(speed) if (1e-3..=1e6).contains(&speed) => Ok(Speed(Some(speed))),
        _ if text == "max" => Ok(Speed(None)),
        _ => Err("expected a number from 0.001 to 1000000, or max".into()),
    }
}

pub fn run(args: Args) -> Result<(), Failure> {
    let mut recording = Recording::open(&args.run)?;
    if let Some(name) = &args.name {
        let set = format!("name={}", quote(name));
        recording.launch = Launch::parse(&recording.launch.resolved(), "--name", std::slice::from_ref(&set))
            .map_err(|cause| Failure::Input(cause.to_string().replace(&format!("--set {set}"), "--name")))?;
    }
    let launch = recording.launch.clone();
    if running::launchers().iter().any(|launcher| launcher.graph == launch.name) {
        print::note(&format!(
            "notice: another graph is called {}, so tools will need --connect; --name avoids that",
            launch.name
        ));
    }
    process::block_on(async {
        let stop = process::stop_signal()?;
        let replay = Replay::open(recording).await?;
        let mut dashboard = None;
        if args.dashboard.is_asked() {
            dashboard = Some(dashboard::serve_replay(replay.bus(), &launch, args.dashboard.address()).await?);
        }
        print::note(&format!("replaying {}, on {}", launch.name, replay.endpoint()));
        if !replay.is_listed() {
            print::note(&format!("notice: tools will need --connect {}", replay.endpoint()));
        }
        dashboard.iter().flat_map(dashboard::Handle::notes).for_each(|note| print::note(&note));
        let outcome = tokio::select! {
            biased;
            () = stop => Ok(()),
            outcome = play(&replay, &args) => outcome,
        };
        if let Some(dashboard) = dashboard {
            dashboard.close().await;
        }
        replay.bus().connection().close().await;
        outcome
    })
}

async fn play(replay: &Replay, args: &Args) -> Result<(), Failure> {
    replay.await_subscriber(args.wait).await;
    let pass = replay.play(args.speed.0).await?;
    if let Some(damage) = &pass.damage {
        print::note(&format!("warning: {} is cut or damaged ({damage})", args.run.display()));
    }
    print::note(&format!("replayed {} messages", pass.messages));
    if args.repeat {
        loop {
            tokio::time::sleep(BREATH).await;
            replay.play(args.speed.0).await?;
        }
    }
    if args.dashboard.is_asked() {
        print::note("the dashboard stays until Ctrl-C");
        std::future::pending::<()>().await;
    }
    replay.linger().await;
    Ok(())
}
