//! Lays out the page of one run.

use std::collections::BTreeSet;

use idlehop_msgs::{ChannelMetrics, TwoWaySummary};

use super::summary::{kilobits, or_dash, shortfall};
use super::{Pictures, Run, Setup, lasting, summary_rows};
use crate::html::{Cell, Page, Tone};
use crate::number::counted;
use crate::plot::timeline::Mark;
use crate::significant;

impl Run {
    /// Its page. `warnings` go at the top: that it failed, or that its recording is cut.
    pub fn page(&self, warnings: &[String]) -> Page {
        let mut page = Page::new(&format!("Run of {}", self.setup.name));
        let value = |key| self.setup.value(key).unwrap_or("-");
        let link = match self.summary.two_way {
            Some(_) => format!("a two-way link in mode {}", value("phy.mode")),
            None => format!("{} rendezvous", value("mac.rendezvous")),
        };
        page.paragraph(&format!(
            "{} of radio time under the policy {}, with {link} and seed {}.",
            lasting(self.summary.duration_s),
            value("belief.policy"),
            value("seed"),
        ));
        for warning in warnings.iter().chain(&shortfall(&self.summary)) {
            page.warning(warning);
        }
        let packets = self.summary.two_way.iter().flat_map(|link| self.packet_headlines(link));
        page.tiles(packets.chain(self.headlines()));
        self.pictures(&mut page);
        page.heading("Summary").facts(summary_rows(&self.summary));
        self.channels(&mut page);
        self.nodes(&mut page);
        self.setup.show(&mut page);
        page
    }

    fn packet_headlines(&self, link: &TwoWaySummary) -> [[String; 3]; 4] {
        let goodput = |name: &str, bps, way: &str| [name.into(), or_dash(bps, kilobits), way.into()];
        [
            goodput("Goodput forward", link.goodput_forward_bps, "delivered from tx to rx"),
            goodput("Goodput back", link.goodput_return_bps, "delivered from rx to tx"),
            [
                "Retransmissions".into(),
                link.retransmissions.to_string(),
                format!("{} given up", counted(link.packets_given_up, "packet", "packets")),
            ],
            [
                "Packet delay".into(),
                or_dash(link.delay_s, lasting),
                link.longest_delay_s.map_or("none was acknowledged".into(), |longest| {
                    format!("at most {}", lasting(longest))
                }),
            ],
        ]
    }

    fn headlines(&self) -> [[String; 3]; 4] {
        let s = &self.summary;
        let percent = |share: f64| format!("{:.1}%", share * 100.0);
        [
            [
                "Throughput".into(),
                or_dash(s.throughput, percent),
                s.throughput_bps
                    .map_or("no receiver".into(), |bps| format!("of the time, {:.1} kbit/s", bps / 1e3)),
            ],
            [
                "Collisions".into(),
                or_dash(s.collision_ratio, percent),
                format!("of {}", counted(s.frames_sent, "frame", "frames")),
            ],
            ["Switches".into(), format!("{:.2}/s", s.switches_per_s), format!("{} in all", s.switches)],
            [
                "Longest interference".into(),
                or_dash(s.longest_interference_s, lasting),
                format!("{} is allowed", lasting(self.pu_allow.as_secs_f64())),
            ],
        ]
    }

    fn pictures(&self, page: &mut Page) {
        let (Pictures { excerpt, overview, progress, modes, receptions }, end) =
            (&self.pictures, self.summary.duration_s);
        if end <= 0.0 {
            page.warning("No radio time was counted, so there is nothing to draw.");
            return;
        }
        let mut power = vec![excerpt.power()];
        excerpt.draw(page.heading("Timeline"), "Every verdict and frame");
        let mut timelines = vec![excerpt.beliefs()];
        if excerpt.length().as_secs_f64() < end {
            let names: Vec<String> =
                self.channels.channels.iter().map(|channel| channel.name.clone()).collect();
            timelines.extend(overview.timelines(&names, end));
            power.push(overview.power(end));
        }
        for (place, timeline) in timelines.iter().enumerate() {
            // The timeline of shares is the only one that says something with no belief in it.
            if place == 1 || timeline.has(Mark::Belief) {
                page.timeline(timeline);
            }
        }
        page.heading("Over time").figures(&progress.figures());
        modes.show(page, end);
        receptions.iter().for_each(|reception| reception.show(page, modes));
        page.heading("The transmitter's sensor").figures(&power);
    }

    fn channels(&self, page: &mut Page) {
        let has_receiver = self.summary.frames_received.is_some();
        let row = |channel: &ChannelMetrics| {
            [
                channel.name.clone(),
                format!("{} MHz", channel.frequency_hz / 1e6),
                channel.sensed.to_string(),
                channel.sensed_idle.to_string(),
                channel.frames_sent.to_string(),
                or_dash(has_receiver.then_some(channel.frames_received), |frames| frames.to_string()),
                or_dash(channel.frames_collided, |frames| frames.to_string()),
            ]
        };
        let header = ["channel", "frequency", "sensed", "idle", "frames sent", "received", "collided"];
        page.heading("Channels").table(&header, self.channels.channels.iter().map(row));
    }

    fn nodes(&self, page: &mut Page) {
        let nodes = &self.setup.nodes;
        let senders = self.traffic.iter().map(|traffic| &traffic.sender);
        let others: BTreeSet<_> =
            senders.filter(|&name| nodes.iter().all(|node| node.name != *name)).collect();
        let listed = nodes.iter().map(|node| (&node.name, node.machine.as_str()));
        let rate =
            |messages: u64| or_dash((self.wall_s > 0.0).then(|| messages as f64 / self.wall_s), rounded);
        let row = |(name, machine): (&String, &str)| {
            let own = || self.traffic.iter().filter(|traffic| traffic.sender == *name);
            let messages = own().map(|traffic| traffic.messages).sum();
            let health = match own().map(|traffic| traffic.incarnation).max() {
                None => Cell::badge("never heard", Tone::Neutral),
                Some(0) => Cell::badge("none", Tone::Good),
                Some(restarts) => Cell::badge(restarts.to_string(), Tone::Bad),
            };
            let topics = own().filter(|traffic| !traffic.topic.starts_with("graph/"));
            let topics: Vec<_> = topics.map(|one| format!("{} {}", one.topic, rate(one.messages))).collect();
            let [name, machine, count, rate, topics] =
                [name.clone(), machine.into(), format!("{messages}"), rate(messages), topics.join(", ")]
                    .map(Cell::from);
            [name, machine, health, count, rate, topics]
        };
        let header = ["node", "machine", "restarts", "messages", "a second", "by topic, a second"];
        page.heading("Nodes")
            .table(&header, listed.chain(others.into_iter().map(|name| (name, ""))).map(row));
        page.note(&format!(
            "Rates are of recorded messages, over {} of wall time. Heartbeats count in the totals.",
            lasting(self.wall_s)
        ));
    }
}

fn rounded(rate: f64) -> String {
    significant(rate, 2)
}

impl Setup {
    /// Adds the settings and the seed to `page`, and the whole file folded away.
    pub fn show(&self, page: &mut Page) {
        let is_main = |key: &str| {
            !["format", "channel.", "node.", "machine.", "bus."].iter().any(|start| key.starts_with(start))
                || key.ends_with(".device")
        };
        page.heading("Settings").facts(self.settings.iter().filter(|(key, _)| is_main(key)).cloned());
        page.folded("The whole launch file, with the channels' laws", &self.text);
    }
}
