//! The detector's FFTs a second, against those of bare rustfft at the same size.
//!
//!     cargo bench --bench detector

use std::convert::Infallible;
use std::hint::black_box;
use std::time::Instant;

use idlehop_csa::ChannelId;
use idlehop_radio::detector::{DetectorSettings, EnergyDetector, PowerMeter};
use idlehop_radio::{Hertz, Sample};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use rustfft::FftPlanner;

const SAMPLES: usize = 1 << 15;

fn seconds(work: &mut impl FnMut()) -> f64 {
    let start = Instant::now();
    work();
    start.elapsed().as_secs_f64()
}

/// `detector` takes `segments` FFTs of `size` from `samples`, and so does rustfft, with nothing but the copy
/// that it needs to leave its input whole.
fn compare(name: &str, samples: &[Sample], size: usize, segments: usize, mut detector: impl FnMut()) {
    let fft = FftPlanner::new().plan_fft_forward(size);
    let mut segment = vec![Sample::ZERO; size];
    let mut scratch = vec![Sample::ZERO; fft.get_inplace_scratch_len()];
    let mut bare = || {
        for start in (0..=SAMPLES - size).step_by(size / 2).cycle().take(segments) {
            segment.copy_from_slice(&samples[start..start + size]);
            fft.process_with_scratch(black_box(&mut segment), &mut scratch);
        }
    };
    // The two take turns, and the best round of each counts, since a busy host only ever slows one down.
    let (bare_s, detector_s) = (0..2_000).fold((f64::MAX, f64::MAX), |best, _| {
        (best.0.min(seconds(&mut bare)), best.1.min(seconds(&mut detector)))
    });
    let (speed, share) = (SAMPLES as f64 / detector_s / 1e6, 100.0 * bare_s / detector_s);
    println!("{name:8} {size:5} points: {speed:4.0} MS/s, {share:3.0}% of bare rustfft");
}

fn main() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    let mut part = || random.random_range(-0.1..0.1);
    let samples: Vec<Sample> = (0..SAMPLES).map(|_| Sample::new(part(), part())).collect();

    let mut sensor = EnergyDetector::new(DetectorSettings::new(Hertz(1e6), Hertz(4e5)), 1);
    compare("sensor", &samples, 256, SAMPLES / 128 - 1, || {
        black_box(sensor.judge(ChannelId(0), &samples));
    });
    for size in [256, 1024, 4096] {
        // Four channels of 16 bins, which is what sets the FFT's size, in blocks of 16 segments.
        let width = 16.0 / size as f64;
        let mut meter = PowerMeter::banded(8 * size, width).expect("16 bins resolve a band");
        meter.tune([-0.3, -0.1, 0.1, 0.3].map(|low| low..low + width));
        compare("detect", &samples, size, 2 * SAMPLES / size, || {
            for run in samples.chunks(8192) {
                let Ok(()) = meter.feed(run, |_, powers| {
                    black_box(powers);
                    Ok::<_, Infallible>(())
                });
            }
        });
    }
}
