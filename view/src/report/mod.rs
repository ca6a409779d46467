//! The page of a recorded run, and the page that compares several.
//!
//! A [`Reading`] takes a recording's messages in one pass, in memory that does not grow with their number,
//! and ends in a [`Run`]. Every figure and time comes from the recorder's own ledger.

mod compare;
mod excerpt;
mod modes;
mod overview;
mod page;
mod progress;
mod quality;
mod summary;

use std::time::Duration;

use idlehop_msgs::recording::Entry;
use idlehop_msgs::{Channels, NodeInfo, Station, Summary};
use idlehop_proto::metrics::{Ledger, Settings, Traffic};

pub use self::compare::Comparison;
pub use self::excerpt::Excerpt;
use self::modes::Modes;
use self::overview::Overview;
use self::progress::Progress;
use self::quality::Reception;
pub use self::summary::summary_rows;
use crate::significant;

/// What a run's launch file says.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Setup {
    /// The graph's name.
    pub name: String,
    /// Every key with its value, as `mac.pu_allow` and `1s`.
    pub settings: Vec<(String, String)>,
    /// The nodes that were to run. Their `pid` is not used.
    pub nodes: Vec<NodeInfo>,
    /// The resolved launch file.
    pub text: String,
}

/// A recording that is being read.
pub struct Reading {
    ledger: Ledger,
    pictures: Pictures,
    pu_allow: Duration,
    /// When the recorder got the first message, and the latest.
    logged_ns: Option<(u64, u64)>,
}

struct Pictures {
    excerpt: Excerpt,
    overview: Overview,
    progress: Progress,
    modes: Modes,
    /// At `rx`, and on a two-way link at `tx`.
    receptions: Vec<Reception>,
}

/// All that the pages show of one run.
pub struct Run {
    setup: Setup,
    summary: Summary,
    channels: Channels,
    traffic: Vec<Traffic>,
    pictures: Pictures,
    pu_allow: Duration,
    wall_s: f64,
}

impl Reading {
    /// Starts on a run with these settings.
    pub fn new(settings: Settings) -> Self {
        let (timing, names) = (settings.timing, settings.channels.iter().map(|channel| channel.0.clone()));
        let excerpt = Excerpt::new(&timing, names);
        let overview = Overview::new(settings.channels.len(), excerpt.length());
        let receptions = match settings.two_way {
            true => vec![Reception::at(Station::Rx), Reception::at(Station::Tx)],
            false => vec![Reception::default()],
        };
        Self {
            ledger: Ledger::with_events(settings),
            pictures: Pictures {
                excerpt,
                overview,
                progress: Progress::new(timing.pu_allow),
                modes: Modes::default(),
                receptions,
            },
            pu_allow: timing.pu_allow,
            logged_ns: None,
        }
    }

    /// Takes the next message.
    pub fn take(&mut self, entry: &Entry) {
        self.logged_ns.get_or_insert((entry.log_time_ns, 0)).1 = entry.log_time_ns;
        self.ledger.take(entry);
        for reception in &mut self.pictures.receptions {
            reception.take(entry, self.ledger.elapsed().as_secs_f64());
        }
        self.draw();
    }

    fn draw(&mut self) {
        let (Pictures { excerpt, overview, progress, modes, .. }, elapsed) =
            (&mut self.pictures, self.ledger.elapsed());
        for event in self.ledger.events() {
            overview.take(&event, elapsed);
            modes.take(&event);
            progress.count(&event);
            excerpt.take(event);
        }
        if progress.is_due(elapsed) {
            progress.take(&self.ledger.summary());
        }
    }

    /// The run, as far as it has been read.
    pub fn finish(mut self, setup: Setup) -> Run {
        self.ledger.close();
        self.draw();
        let summary = self.ledger.summary();
        self.pictures.progress.finish(&summary);
        self.pictures.excerpt.end_by(self.ledger.elapsed());
        Run {
            setup,
            summary,
            channels: self.ledger.channels(),
            traffic: self.ledger.traffic(),
            pictures: self.pictures,
            pu_allow: self.pu_allow,
            wall_s: self.logged_ns.map_or(0.0, |(first, last)| last.saturating_sub(first) as f64 / 1e9),
        }
    }
}

impl Run {
    /// Its figures, as in `summary.json`.
    pub fn summary(&self) -> &Summary {
        &self.summary
    }
}

impl Setup {
    fn value(&self, key: &str) -> Option<&str> {
        self.settings.iter().find(|setting| setting.0 == key).map(|setting| setting.1.as_str())
    }
}

/// A length of time to three digits, with its unit.
fn lasting(seconds: f64) -> String {
    let (unit, name) = match seconds {
        ..1.0 => (1e-3, "ms"),
        ..600.0 => (1.0, "s"),
        ..36_000.0 => (60.0, "min"),
        _ => (3600.0, "h"),
    };
    let digits = significant(seconds / unit, 3);
    let digits =
        if digits.contains('.') { digits.trim_end_matches('0').trim_end_matches('.') } else { &digits };
    format!("{digits} {name}")
}
