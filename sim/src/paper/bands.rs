//! Variants of the built-in bands.

use std::time::Duration;

use idlehop_csa::{ChannelModel, Law, LawError, Phase};
use idlehop_launch::Launch;

use super::PaperError;
use super::grid::extremes;

/// A built-in. It is parsed from its text, so that a user's file of the same name cannot stand in for it.
pub fn builtin(name: &str) -> Result<Launch, PaperError> {
    Ok(Launch::parse(idlehop_launch::builtin(name).unwrap_or_default(), name, &[])?)
}

/// `launch` with each channel's model, believed and actual, made from its place and its OFF and ON laws.
pub fn remodel(
    launch: &Launch,
    model: impl Fn(usize, &Law, &Law) -> Result<ChannelModel, LawError>,
) -> Result<Launch, PaperError> {
    let mut launch = launch.clone();
    for (place, channel) in launch.channels.iter_mut().enumerate() {
        if let Some((off, on)) = channel.model.laws() {
            channel.model = model(place, off, on)?;
            channel.actual = channel.model.clone();
        }
    }
    Ok(launch)
}

pub fn with_pu_allow(mut launch: Launch, seconds: f64) -> Launch {
    launch.timing.pu_allow = duration(seconds);
    launch
}

/// Rounded, since a nanosecond too little of `pu_allow` would cost a burst a frame.
pub fn duration(seconds: f64) -> Duration {
    Duration::from_nanos((seconds * 1e9).round() as u64)
}

/// The heavy-tailed OFF law of a built-in, which is its first channel's.
pub fn heavy_tail(launch: &Launch) -> Law {
    launch.channels[0].model.laws().expect("the built-in's first channel has a primary user").0.clone()
}

/// A channel with this OFF law, and exponential ON times that give it this duty cycle.
pub fn at_duty(off: Law, duty: f64) -> Result<ChannelModel, LawError> {
    let on = Law::exponential(off.mean_s() * duty / (1.0 - duty))?;
    Ok(ChannelModel::new(off, on))
}

pub fn scaled(law: &Law, factor: f64) -> Result<Law, LawError> {
    with_means(law, |mean_s| mean_s * factor)
}

/// `law` with the same weights and mean, and its phases' means moved apart or together, in equal ratio on a
/// logarithmic scale, until the slowest is `spread` times the fastest. An exponential stays as it is.
pub fn stretched(law: &Law, spread: f64) -> Result<Law, LawError> {
    let (fastest, slowest) = extremes(law.phases().unwrap_or_default().iter().map(|phase| phase.mean_s));
    let power = if slowest > fastest { spread.log(slowest / fastest) } else { 1.0 };
    let shape = with_means(law, |mean_s| (mean_s / law.mean_s()).powf(power))?;
    scaled(&shape, law.mean_s() / shape.mean_s())
}

/// The one factor on all ON times that gives the channels this mean duty cycle.
pub fn load_factor(launch: &Launch, duty: f64) -> f64 {
    let mean_duty = |factor: f64| {
        let laws = launch.channels.iter().filter_map(|channel| channel.model.laws());
        let duties = laws.map(|(off, on)| 1.0 / (1.0 + off.mean_s() / (on.mean_s() * factor)));
        duties.sum::<f64>() / launch.channels.len() as f64
    };
    let (mut low, mut high) = (1e-6_f64, 1e6_f64);
    for _ in 0..60 {
        let middle = (low * high).sqrt();
        (low, high) = if mean_duty(middle) < duty { (middle, high) } else { (low, middle) };
    }
    low
}

fn with_means(law: &Law, mean_s: impl Fn(f64) -> f64) -> Result<Law, LawError> {
    let phase = |phase: &Phase| Phase { weight: phase.weight, mean_s: mean_s(phase.mean_s) };
    Law::hed(&law.phases().unwrap_or_default().iter().map(phase).collect::<Vec<_>>())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn duty_0_8_becomes_0_5_with_a_quarter_of_the_on_time() {
        assert!((load_factor(&builtin("crowded").unwrap(), 0.5) - 0.25).abs() < 1e-9);
    }

    #[test]
    fn stretching_a_tail_keeps_the_mean_and_the_duty_cycle() {
        let off = stretched(&heavy_tail(&builtin("crowded").unwrap()), 1000.0).unwrap();
        let means = || off.phases().unwrap().iter().map(|phase| phase.mean_s);
        let spread = means().fold(0.0, f64::max) / means().fold(f64::MAX, f64::min);
        assert!((spread - 1000.0).abs() < 1e-6 && (off.mean_s() - 7.7e-3).abs() < 1e-12);
        assert!((at_duty(off, 0.3).unwrap().duty_cycle() - 0.3).abs() < 1e-12);
    }
}
