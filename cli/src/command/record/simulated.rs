//! The part of a launch file's band that a simulated recording holds.

use idlehop_launch::{Launch, LaunchError};
use idlehop_radio::Hertz;
use idlehop_sim::band::Band;

use super::Span;
use crate::print;

/// Every channel that is centred within `span` and fits in `rate`, or else the first, moved there.
pub(super) fn band(launch: &Launch, span: Span, rate: Hertz) -> Result<Band, LaunchError> {
    let activities = launch.activities(0)?;
    let width = Hertz(launch.bandwidth.0.min(span.width.0));
    if width < launch.bandwidth {
        print::note(&format!(
            "notice: the band's channels are narrowed from {} to {width}",
            launch.bandwidth
        ));
    }
    let reach = span.width.0.min(rate.0 - width.0) / 2.0;
    let mut heard: Vec<(usize, Hertz)> =
        (launch.channels.iter().map(|channel| channel.frequency).enumerate())
            .filter(|(_, frequency)| (frequency.0 - span.centre.0).abs() <= reach)
            .collect();
    if heard.is_empty() {
        let (name, first) = (&launch.name, &launch.channels[0].name);
        print::note(&format!(
            "notice: no channel of {name} lies there, so {first} is put at {}",
            span.centre
        ));
        heard.push((0, span.centre));
    }
    let mut band = Band::new(rate, width, launch.air.snr_db, launch.seed);
    for (index, frequency) in heard {
        let channel = &launch.channels[index];
        print::note(&format!("simulating {} of {} at {frequency}/{width}", channel.name, launch.name));
        // The primary users that a launch with this seed meets.
        band.add(frequency, activities[index].clone());
    }
    Ok(band)
}
