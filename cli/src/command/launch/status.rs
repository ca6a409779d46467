//! The live status: the band on a terminal, and a plain line a second anywhere else.

use std::time::Duration;

use idlehop_csa::{ChannelId, Occupancy};
use idlehop_launch::Launch;
use idlehop_msgs::{Activity, Bus, BusError, Inbox, MacEvent, MacEventKind, Station, Summary, topics};
use idlehop_radio::modem::Mode;

use super::console::Console;
use crate::print;
use crate::summary::or_dash;

const REDRAW: Duration = Duration::from_millis(100);
const BAR: usize = 10;

enum Input {
    Summary(Box<Summary>),
    Belief(Vec<f64>),
    Activity(Activity),
    Tx(MacEvent),
    Rx(MacEvent),
}

#[derive(Clone, Default)]
struct ChannelStatus {
    pu_busy: Option<bool>,
    verdict: Option<Occupancy>,
    p_idle: Option<f64>,
}

pub struct Status<'a> {
    launch: &'a Launch,
    console: &'a Console,
    inbox: Inbox<Input>,
    summary: Option<Summary>,
    channels: Vec<ChannelStatus>,
    tx: Option<ChannelId>,
    rx: Option<ChannelId>,
    /// On a two-way link, the modes in which `tx` and `rx` last sent data.
    modes: [Option<Mode>; 2],
}

impl<'a> Status<'a> {
    pub fn new(bus: &Bus, launch: &'a Launch, console: &'a Console) -> Result<Self, BusError> {
        let mut inbox = Inbox::new(bus, 1 << 14);
        inbox.subscribe(&topics::SUMMARY, |summary| Input::Summary(Box::new(summary.body)))?;
        inbox.subscribe(&topics::TX.mac, |event| Input::Tx(event.body))?;
        if console.is_terminal() || launch.link.is_two_way() {
            inbox.subscribe(&topics::RX.mac, |event| Input::Rx(event.body))?;
        }
        if console.is_terminal() {
            inbox.subscribe(&topics::BELIEF, |belief| Input::Belief(belief.body.p_idle))?;
            inbox.subscribe(&topics::ACTIVITY, |activity| Input::Activity(activity.body))?;
        }
        let channels = vec![ChannelStatus::default(); launch.channels.len()];
        Ok(Self { launch, console, inbox, summary: None, channels, tx: None, rx: None, modes: [None; 2] })
    }

    /// Shows the status for as long as it is polled.
    pub async fn show<Never>(&mut self) -> Never {
        let mut redraws = tokio::time::interval(REDRAW);
        let terminal = self.console.is_terminal();
        loop {
            tokio::select! {
                _ = redraws.tick(), if terminal => self.console.status(self.band()),
                input = self.inbox.next() => {
                    let news = matches!(input, Input::Summary(_));
                    self.take(input);
                    if news && !terminal {
                        self.console.line("status", &self.headline("  "));
                    }
                }
            }
        }
    }

    /// The last summary that the recorder published.
    pub fn last_summary(mut self) -> Option<Summary> {
        while let Some(input) = self.inbox.try_next() {
            self.take(input);
        }
        self.summary.filter(|summary| summary.duration_s > 0.0)
    }

    fn take(&mut self, input: Input) {
        match input {
            Input::Summary(summary) => self.summary = Some(*summary),
            Input::Belief(belief) => {
                self.channels.iter_mut().zip(belief).for_each(|(status, p)| status.p_idle = Some(p))
            }
            Input::Activity(activity) => {
                if let Some(status) = self.channels.get_mut(activity.channel.index()) {
                    status.pu_busy = Some(activity.busy);
                }
            }
            Input::Tx(MacEvent { channel, event }) => {
                self.tx = Some(channel);
                self.note_mode(Station::Tx, event);
                if let (Some(status), MacEventKind::Sensed { state, .. }) =
                    (self.channels.get_mut(channel.index()), event)
                {
                    status.verdict = Some(state);
                }
            }
            Input::Rx(MacEvent { channel, event }) => {
                self.rx = Some(channel);
                self.note_mode(Station::Rx, event);
            }
        }
    }

    fn note_mode(&mut self, station: Station, event: MacEventKind) {
        if let MacEventKind::Sent { mode, bytes: 1.., .. } = event {
            self.modes[usize::from(station == Station::Rx)] = Some(mode);
        }
    }

    /// The run's figures. Those of a two-way link's packets come after `parting`.
    fn headline(&self, parting: &str) -> String {
        let Some(s) = &self.summary else { return "no metrics yet".into() };
        let way = |bps: Option<f64>, mode: Option<Mode>| {
            let mode = mode.map(|mode| format!(" ({mode})")).unwrap_or_default();
            or_dash(bps, |bps| format!("{:.1}{mode}", bps / 1e3))
        };
        let packets = s.two_way.as_ref().map(|link| {
            format!(
                "{parting}kbit/s forward {}  back {}  resent {}  delay {}",
                way(link.goodput_forward_bps, self.modes[0]),
                way(link.goodput_return_bps, self.modes[1]),
                link.retransmissions,
                or_dash(link.delay_s, |seconds| format!("{:.0} ms", seconds * 1e3)),
            )
        });
        format!(
            "{:.1} s  on {}  sent {}  received {}  switches {}  throughput {}{}",
            s.duration_s,
            self.tx
                .and_then(|channel| self.launch.channels.get(channel.index()))
                .map_or("-", |channel| &channel.name),
            s.frames_sent,
            or_dash(s.frames_received, |frames| frames.to_string()),
            s.switches,
            or_dash(s.throughput, |share| format!("{share:.2}")),
            packets.unwrap_or_default(),
        )
    }

    fn band(&self) -> String {
        let row = |(index, status): (usize, &ChannelStatus)| {
            let channel = &self.launch.channels[index];
            let here = |station: Option<ChannelId>, name| {
                if station == Some(ChannelId(index as u16)) { name } else { "  " }
            };
            vec![
                channel.name.clone(),
                channel.frequency.to_string(),
                or_dash(status.pu_busy, |busy| if busy { "ON" } else { "off" }.into()),
                format!("{:7}", or_dash(status.verdict, |verdict| verdict.to_string())),
                or_dash(status.p_idle, |p| {
                    format!("{:·<BAR$} {p:.2}", "█".repeat((p.clamp(0.0, 1.0) * BAR as f64).round() as usize))
                }),
                format!("{} {}", here(self.tx, "tx"), here(self.rx, "rx")),
            ]
        };
        let rows: Vec<_> = self.channels.iter().enumerate().map(row).collect();
        format!(
            "\n{}\n{}",
            self.headline("\n"),
            print::table(&["channel", "frequency", "PU ", "verdict", "P(idle)", "link"], &rows)
        )
    }
}
