//! The simulated air: it adds up the IQ of everything that transmits on a frequency.
//!
//! Each radio has one request open at a time, and each request is a promise of what it sends up to some
//! sample. The air's clock is the least of those promises, and it answers a request only when the clock
//! has passed it. So a slow host slows a run down, but cannot change it.

mod medium;
mod pacer;
mod propagation;
mod protocol;
mod radio;
#[cfg(test)]
mod tests;

use std::time::{Duration, Instant};

use idlehop_csa::Time;
use idlehop_launch::Echo;
use idlehop_msgs::Inbox;
use idlehop_nodes::{AIR_CLOCK, Context, NodeError};
use idlehop_radio::Hertz;

use self::medium::Medium;
use self::pacer::Pacer;
pub use self::radio::SimRadio;

/// The air's physics.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Settings {
    /// A channel's width.
    pub bandwidth: Hertz,
    /// Each radio's carrier offset. The air waits for all of them, and knows each by its place here.
    pub radios: Vec<Hertz>,
    /// Seeds the noise.
    pub seed: u64,
    /// Any transmitter's power at any receiver, over the noise in the channel's width. It is the mean of all
    /// paths together.
    pub snr_db: f64,
    /// From any transmitter to any receiver, rounded to whole samples.
    pub delay: Duration,
    /// Radio time over wall time. `None` is as fast as the host can.
    pub speed: Option<f64>,
    /// The paths besides the direct one. Their delays are rounded to whole samples.
    pub echoes: Vec<Echo>,
    /// The greatest Doppler shift of each path's Rayleigh fading. At zero, nothing fades.
    pub doppler: Hertz,
    /// The level at which a signal shows in the next of `channels` on each side, if it does.
    pub leakage_db: Option<f64>,
    /// The band's centres, which say who leaks into whom.
    pub channels: Vec<Hertz>,
    /// Each pair is a sender, and a receiver that nothing of it reaches, by their places in `radios`.
    pub hidden: Vec<(usize, usize)>,
}

impl Settings {
    /// Air at 20 dB with no delay, echo, fading or leakage, in real time.
    pub fn new(bandwidth: Hertz, radios: Vec<Hertz>) -> Self {
        Self {
            bandwidth,
            radios,
            seed: 0,
            snr_db: 20.0,
            delay: Duration::ZERO,
            speed: Some(1.0),
            echoes: Vec::new(),
            doppler: Hertz(0.0),
            leakage_db: None,
            channels: Vec::new(),
            hidden: Vec::new(),
        }
    }
}

/// Runs the air until it is stopped.
pub async fn run(context: &Context, settings: Settings) -> Result<(), NodeError> {
    let bus = context.bus();
    let mut requests = Inbox::new(bus, 4 * settings.radios.len());
    requests.subscribe(&protocol::requests(), |request| request.body)?;
    let replies = (0..settings.radios.len()).map(|radio| bus.publisher(&protocol::replies(radio)));
    let mut replies = replies.collect::<Result<Vec<_>, _>>()?;
    let _presence = context.ready().await?;

    let rate = idlehop_radio::modem::sample_rate(settings.bandwidth);
    let mut pacer = Pacer::new(settings.speed);
    let mut medium = Medium::new(&settings);
    loop {
        let mut wake = None;
        while let Some((radio, due)) = medium.next_due() {
            let time = Time::ZERO + rate.span_of(due);
            wake = pacer.hold_until(time, Instant::now());
            if wake.is_some() {
                break;
            }
            replies[radio].publish(AIR_CLOCK, time, &medium.answer(radio))?;
        }
        tokio::select! {
            request = context.next(&mut requests) => match request.map(|request| medium.on_request(request)) {
                None => return Ok(()),
                Some(Err(cause)) => bus.refuse(protocol::requests().name(), cause),
                Some(Ok(())) => {}
            },
            () = async { tokio::time::sleep_until(wake.unwrap_or_else(Instant::now).into()).await }, if wake.is_some() => {}
        }
    }
}
