//! Times a radio's retunes and turn-rounds on its own clock, and derives `[mac]` values from them.

use std::time::Duration;

use idlehop_radio::{Hertz, Radio, RadioError, Sample, Sent};

/// Each time is measured this often.
pub(super) const TRIALS: usize = 21;
const WINDOW: Duration = Duration::from_millis(2);
/// A burst that came late is tried again this much later, then twice that, up to `LATEST`.
const DELAY: Duration = Duration::from_micros(500);
const LATEST: Duration = Duration::from_secs(1);
/// For the verdict to go round the ring and the first frame to be modulated. An allowance, not measured.
const RING: Duration = Duration::from_millis(3);

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Spread {
    pub median: Duration,
    pub worst: Duration,
}

impl Spread {
    fn of(mut times: Vec<Duration>) -> Self {
        times.sort();
        Self { median: times[times.len() / 2], worst: times[times.len() - 1] }
    }

    /// The `[mac]` time that covers it: the worst and a quarter, and the ring, in whole milliseconds.
    pub fn setting(self) -> Duration {
        Duration::from_millis((self.worst * 5 / 4 + RING).as_nanos().div_ceil(1_000_000) as u64)
    }
}

fn buffer(radio: &dyn Radio) -> Vec<Sample> {
    vec![Sample::ZERO; radio.sample_rate().samples_in(WINDOW).clamp(1, 1 << 20) as usize]
}

/// From the order to retune to the first settled sample, going round `frequencies`.
pub(super) fn retune(radio: &mut dyn Radio, frequencies: &[Hertz]) -> Result<Spread, RadioError> {
    let mut samples = buffer(radio);
    let mut times = Vec::new();
    for &frequency in frequencies.iter().cycle().take(TRIALS + 1) {
        let asked = radio.now()?;
        radio.tune(frequency)?;
        times.push(radio.receive(asked, &mut samples)?.start - asked);
    }
    // The first also starts the stream.
    Ok(Spread::of(times.split_off(1)))
}

/// From a window's end to a burst's start, and from the burst's end to the next sample. Bursts are zeros.
pub(super) fn turn_round(radio: &mut dyn Radio) -> Result<(Spread, Spread), RadioError> {
    let (mut samples, silence) = (buffer(radio), buffer(radio));
    let length = radio.sample_rate().span_of(silence.len() as u64);
    let (mut to_transmit, mut to_receive) = (Vec::new(), Vec::new());
    let mut delay = Duration::ZERO;
    while to_transmit.len() < TRIALS {
        let now = radio.now()?;
        let sensed = radio.receive(now, &mut samples)?.start + length;
        let start = radio.now()?.max(sensed) + radio.lead() + delay;
        let sent = radio.transmit(start, &silence)?;
        radio.wait(start + length)?;
        if sent == Sent::Late {
            delay = DELAY.max(2 * delay);
            if delay > LATEST {
                return Err(RadioError::Failed("every burst came too late, even a second ahead".into()));
            }
            continue;
        }
        delay = Duration::ZERO;
        to_transmit.push(start - sensed);
        let from = radio.now()?.max(start + length);
        to_receive.push(radio.receive(from, &mut samples)?.start - (start + length));
    }
    Ok((Spread::of(to_transmit), Spread::of(to_receive)))
}

#[cfg(test)]
mod tests {
    use idlehop_csa::Time;
    use idlehop_radio::Capture;

    use super::*;

    const MS: Duration = Duration::from_millis(1);

    /// Settles in 4 ms, or 12 ms at 3 Hz. It needs 2.5 ms of notice but owns up to 2, and is deaf for 7 ms
    /// after a burst.
    #[derive(Default)]
    struct Sluggish {
        now: Time,
        ready: Time,
    }

    impl Radio for Sluggish {
        fn sample_rate(&self) -> Hertz {
            Hertz(1e3)
        }

        fn now(&mut self) -> Result<Time, RadioError> {
            Ok(self.now)
        }

        fn tune(&mut self, frequency: Hertz) -> Result<(), RadioError> {
            self.ready = self.now + MS * if frequency.0 == 3.0 { 12 } else { 4 };
            Ok(())
        }

        fn receive(&mut self, from: Time, buffer: &mut [Sample]) -> Result<Capture, RadioError> {
            let start = from.max(self.ready);
            self.now = start + MS * buffer.len() as u32;
            Ok(Capture { start, gap: false })
        }

        fn transmit(&mut self, at: Time, samples: &[Sample]) -> Result<Sent, RadioError> {
            if at < self.now + MS * 5 / 2 {
                return Ok(Sent::Late);
            }
            self.ready = at + MS * (samples.len() as u32 + 7);
            Ok(Sent::OnTime)
        }

        fn wait(&mut self, until: Time) -> Result<(), RadioError> {
            self.now = until;
            Ok(())
        }

        fn lead(&self) -> Duration {
            2 * MS
        }
    }

    #[test]
    fn a_radios_own_delays_are_what_is_measured() {
        let mut radio = Sluggish::default();
        let switch = retune(&mut radio, &[1.0, 2.0, 3.0].map(Hertz)).unwrap();
        assert_eq!((switch.median, switch.worst, switch.setting()), (4 * MS, 12 * MS, 18 * MS));
        let (tx_mode, rx_mode) = turn_round(&mut radio).unwrap();
        assert_eq!((tx_mode.worst, rx_mode.worst), (MS * 5 / 2, 7 * MS));
    }
}
