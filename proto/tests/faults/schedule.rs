//! What one seed stands for: a link, and how badly each of its parts behaves.

use std::time::Duration;

use idlehop_csa::{
    Access, Activity, ChannelId, ChannelModel, Fallback, Law, Period, Policy, PolicyKind, PolicySetup, Time,
    Timing, stream,
};
use idlehop_msgs::{Action, Advice, Command, Next};
use idlehop_proto::airtime::Limits;
use idlehop_proto::mac::Rendezvous;
use idlehop_proto::{Link, two_way};
use idlehop_radio::Hertz;
use idlehop_radio::modem::{Mode, Phy};
use rand::RngExt;
use rand_xoshiro::Xoshiro256PlusPlus;

pub type Random = Xoshiro256PlusPlus;

/// The faults stop at this host time, and the primary users at this radio time.
pub const FAULTY: Duration = Duration::from_secs(20);
/// No message is delayed, and no node stays down, for longer.
pub const LONGEST_DELAY: Duration = Duration::from_secs(3);
/// A narrow channel keeps the samples few.
const BANDWIDTH: Hertz = Hertz(2e3);

pub struct Schedule {
    pub seed: u64,
    pub link: Link,
    pub rendezvous: Rendezvous,
    /// Whether the radios' clocks wait for commands, as on the simulated air.
    pub lock_step: bool,
    /// Each channel's ON times.
    pub primary_users: Vec<Vec<Period>>,
    pub chances: Chances,
    policy: PolicyKind,
    setup: PolicySetup,
}

/// The chance of each fault, at each opportunity for it.
#[derive(Clone, Copy, Default)]
pub struct Chances {
    pub lose: f64,
    pub repeat: f64,
    pub delay: f64,
    pub restart: f64,
    pub wrong_advice: f64,
    pub wrong_command: f64,
    pub overflow: f64,
    pub stall: f64,
}

fn pick<T: Copy>(random: &mut Random, choices: &[T]) -> T {
    choices[random.random_range(0..choices.len())]
}

/// A time of up to `longest`. Milliseconds are as likely as seconds.
pub fn delay(random: &mut Random, longest: Duration) -> Duration {
    longest.mul_f64(1e-3_f64.powf(random.random()))
}

/// Limits on airtime, for one link in three. Its receiver has to find each burst anew, so they are made longer.
fn draw_limits(random: &mut Random, timing: &mut Timing) -> Limits {
    let mut limits = Limits::default();
    if random.random_ratio(1, 3) {
        timing.pu_allow += timing.frame_period() * 2;
        limits.duty_window = Duration::from_millis(random.random_range(2000..2500));
        limits.duty_limit = random.random_bool(0.8).then(|| random.random_range(0.4..0.6));
        limits.pause = Duration::from_millis(pick(random, &[0, 100, 700]));
    }
    limits
}

impl Schedule {
    pub fn draw(seed: u64) -> Self {
        let random = &mut stream(seed, &[]);
        let mut ms = |range| Duration::from_millis(random.random_range(range));
        let mut timing = Timing {
            switch: ms(1..40),
            tx_mode: ms(5..30),
            rx_mode: ms(5..350),
            inter_frame: ms(0..2) * 10,
            ..Timing::default()
        };
        // A scanning receiver is sure to find the link only if a burst outlasts its scan, and if it then
        // stays through the longest gap, which is a slot's, and one more frame.
        timing.pu_allow = timing.tx_mode + timing.rx_mode + ms(420..1200);
        timing.timeout = timing.cycle(3) + timing.switch + ms(0..300);
        let airtime = draw_limits(&mut stream(seed, &[2]), &mut timing);
        let channels = random.random_range(1..=4);
        let frequencies = (0..channels).map(|channel| Hertz(1e9 + 1e6 * f64::from(channel))).collect();
        let model = ChannelModel::new(Law::exponential(2.0).unwrap(), Law::exponential(1.0).unwrap());
        let on_times = |channel| {
            let periods = Activity::new(&model, seed, 0, ChannelId(channel));
            periods
                .take_while(|period| period.end < Time::ZERO + FAULTY)
                .filter(|period| period.busy)
                .collect()
        };
        let mut setup = PolicySetup::new(vec![model.clone(); channels.into()], timing);
        setup.access = pick(random, &[Access::Continuous, Access::Continuous, Access::Slotted]);
        let mut chance = |most: f64| most * pick(random, &[0.0, 0.1, 0.3, 1.0]);
        let chances = Chances {
            lose: chance(0.4),
            repeat: chance(0.5),
            delay: chance(0.5),
            restart: chance(0.15),
            wrong_advice: chance(0.9),
            wrong_command: chance(0.5),
            overflow: chance(0.3),
            stall: chance(0.3),
        };
        let mut link = Link::new(Phy::new(BANDWIDTH, timing.frame).unwrap(), timing, frequencies);
        let sensor = &mut stream(seed, &[3]);
        (link.airtime, link.wideband) = (airtime, sensor.random_ratio(1, 4));
        link.surveys = channels > 1 && sensor.random_ratio(1, 4);
        setup.wideband = link.wideband;
        Self {
            seed,
            link,
            rendezvous: pick(random, &[Rendezvous::Cogmac, Rendezvous::Ideal, Rendezvous::Guided]),
            lock_step: random.random_bool(0.3),
            primary_users: (0..channels).map(on_times).collect(),
            chances,
            policy: pick(random, &[PolicyKind::Generalized, PolicyKind::Bayes, PolicyKind::Planner]),
            setup,
        }
    }

    /// The same for a two-way link, in any mode.
    pub fn draw_two_way(seed: u64) -> Self {
        let (mut schedule, random) = (Self::draw(seed), &mut stream(seed, &[4]));
        let mut settings = two_way::Settings::new("faults");
        settings.give_up = Duration::from_secs(pick(random, &[8, 30]));
        let coded = pick(random, Mode::CODED);
        // The narrowest channel has no room for a coded control frame, and the next none for the sturdiest.
        let (bandwidth, mode, auto_mode) = pick(
            random,
            &[
                (3e3, Mode::Qpsk, false),
                (7e3, Mode::Qam16Half, false),
                (13e3, Mode::Qpsk, false),
                (13e3, coded, false),
                (13e3, Mode::BpskHalf, true),
                (13e3, Mode::BpskHalf, true),
            ],
        );
        settings.auto_mode = auto_mode;
        schedule.link.phy = Phy::with_mode(Hertz(bandwidth), schedule.link.timing.frame, mode).unwrap();
        schedule.link.two_way = Some(settings);
        // An exchange takes many messages at both stations. In most schedules some must still succeed.
        let (share, chances) = (pick(random, &[0.03, 0.1, 0.3, 1.0]), &mut schedule.chances);
        let Chances { lose, repeat, delay, restart, wrong_advice, stall, .. } = chances;
        [lose, repeat, delay, restart, wrong_advice, stall].into_iter().for_each(|chance| *chance *= share);
        schedule
    }

    /// Some MACs ignore the limits on airtime, which leaves them to the radio.
    pub fn macs_ignore_limits(&self) -> bool {
        self.link.airtime.apply() && self.rendezvous == Rendezvous::Ideal && self.seed.is_multiple_of(2)
    }

    /// The link as the MAC knows it.
    pub fn macs_link(&self) -> Link {
        let mut link = self.link.clone();
        if self.macs_ignore_limits() {
            link.airtime = Limits::default();
        }
        link
    }

    pub fn policy(&self) -> Box<dyn Policy> {
        self.policy.build(&self.setup).unwrap()
    }

    /// Replaces `advice` with any that a message can carry.
    pub fn spoil_advice(&self, random: &mut Random, advice: &mut Advice) {
        let any_frames = random.random();
        let frames = pick(random, &[0, 1, 2, 3, 4, 5, 6, 7, any_frames]);
        let outside = self.link.frequencies.len() as u16;
        let channel = ChannelId(random.random_range(0..=outside));
        let after_ns = match random.random_range(0..40) {
            0 => random.random_range(0..70_000_000_000),
            1..4 => random.random(),
            _ => random.random_range(0..1_500_000_000),
        };
        let kinds = [
            Next::Send { frames },
            Next::Sense { channel, after_ns },
            Next::SendThenSense { frames, channel, after_ns },
        ];
        advice.next = pick(random, &kinds);
        advice.id = pick(random, &[advice.id, advice.id, advice.id, advice.id, advice.id + 1, 0]);
        let fallback =
            |_| Fallback { channel: ChannelId(random.random_range(0..=outside)), backoff: random.random() };
        advice.fallbacks = (0..frames.min(12)).map(fallback).collect();
    }

    /// What a faulty MAC could make of a command to send, in the ways that a radio can notice.
    pub fn spoil_burst(&self, random: &mut Random, mut command: Command) -> Command {
        let (Action::Send { sensed, .. } | Action::Turn { sensed, .. }) = &mut command.action else {
            return command;
        };
        let late = self.link.timing.pu_allow / 2 + Duration::from_nanos(1);
        match random.random_range(0..4) {
            0 => match &mut command.action {
                Action::Send { frames, .. } => {
                    frames.resize(self.link.timing.n_frame() as usize + 1, frames[0].clone())
                }
                // Even the shortest frames then outlast any `pu_allow` that is drawn.
                Action::Turn { frames, .. } => frames.resize(100, frames[0].clone()),
                _ => {}
            },
            1 => command.start += late,
            2 => (*sensed, command.start) = (*sensed + late, command.start + late),
            _ => {
                command.channel = command.channel.next(self.link.frequencies.len());
                command.frequency = self.link.frequencies[command.channel.index()];
            }
        }
        command
    }
}
