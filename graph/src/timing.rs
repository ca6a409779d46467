//! Holds the MAC's timing against the delays of a station's device.

use std::time::Duration;

use idlehop_launch::{Launch, format_duration};
use idlehop_radio::Radio;
use idlehop_radio::calibration::longest_turnaround;

/// Refuses a transmitter whose bursts would not fit in `pu_allow`, and says what timing would do.
pub(crate) fn check_transmitter(radio: &dyn Radio, launch: &Launch) -> Result<(), String> {
    let timing = &launch.timing;
    let turnaround = whole_ms(longest_turnaround(radio));
    let end = |frames: u32| turnaround + timing.frame_period() * frames.saturating_sub(1) + timing.frame;
    // A turn fills all that `pu_allow` leaves, where a burst has only whole frames.
    let longest_end = match launch.link.is_two_way() {
        true => turnaround + timing.pu_allow - timing.tx_mode - timing.rx_mode - timing.inter_frame,
        false => end(timing.n_frame()),
    };
    if longest_end <= timing.pu_allow {
        return Ok(());
    }
    let least = turnaround + timing.frame_period() + timing.rx_mode;
    let longer = match timing.pu_allow < least {
        true => format!(", and mac.pu_allow to at least \"{}\"", format_duration(least)),
        false => String::new(),
    };
    let [turnaround_text, late, allowed] = [turnaround, longest_end, timing.pu_allow].map(format_duration);
    let cause = format!(
        "the device needs {turnaround_text} from a window to a burst, so a burst would end {late} after its \
         window, past the pu_allow of {allowed}; set mac.tx_mode = \"{turnaround_text}\"{longer}"
    );
    // With timestamps, the frames that fit leave exactly, and the rest are dropped.
    if radio.has_timestamps() && end(1) <= timing.pu_allow {
        tracing::warn!("bursts will be cut short: {cause}");
        return Ok(());
    }
    Err(format!("it will not transmit: {cause}"))
}

/// Warns if a receiver would scan more slowly than the transmitter, which repeats its first frame, expects.
pub(crate) fn check_receiver(radio: &dyn Radio, launch: &Launch) {
    let timing = &launch.timing;
    if launch.channels.len() > 1 && !radio.has_timestamps() && radio.latency() > timing.switch {
        tracing::warn!(
            "the device delivers a window up to {} late, which a mac.switch of {} does not cover, so it may \
             miss the start of a burst; `idlehop doctor --device` measures what would",
            format_duration(whole_ms(radio.latency())),
            format_duration(timing.switch),
        );
    }
}

fn whole_ms(span: Duration) -> Duration {
    Duration::from_millis(span.as_nanos().div_ceil(1_000_000) as u64)
}
