//! The modem, through a channel that shares no code with it.

use std::f64::consts::{PI, SQRT_2, TAU};
use std::time::Duration;

use idlehop_radio::modem::{Demodulator, Frame, Header, Modulator, POWER, Phy, PhyError, Received};
use idlehop_radio::{Hertz, Sample};
use proptest::prelude::{ProptestConfig, any, prop_assert, prop_assert_eq, proptest};
use proptest::test_runner::RngSeed;
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use rand_xoshiro::Xoshiro256PlusPlus as Rng;
use rustfft::algorithm::Radix4;
use rustfft::{Fft, FftDirection};
use statrs::function::erf::erfc;

/// At 400 kHz a sample lasts a microsecond.
fn phy(samples: u64) -> Phy {
    Phy::new(Hertz(400e3), Duration::from_micros(samples)).unwrap()
}

fn frame(rng: &mut Rng, length: usize) -> Frame {
    let (source, destination, incarnation, sequence, hint) = rng.random();
    let payload = Some((0..length).map(|_| rng.random()).collect());
    Frame { header: Header { source, destination, incarnation, sequence, hint }, payload }
}

fn modulate(phy: Phy, frame: &Frame) -> Vec<Sample> {
    let mut slot = vec![Sample::ONE; 3];
    Modulator::new(phy).modulate(frame, &mut slot).unwrap();
    slot
}

/// Full frames, back to back.
fn burst(rng: &mut Rng, phy: Phy, count: usize) -> (Vec<Frame>, Vec<Sample>) {
    let frames: Vec<_> = (0..count).map(|_| frame(rng, phy.capacity())).collect();
    let samples = frames.iter().flat_map(|frame| modulate(phy, frame)).collect();
    (frames, samples)
}

fn receive(phy: Phy, samples: &[Sample]) -> Vec<Received> {
    let mut received = Vec::new();
    Demodulator::new(phy).push(samples, &mut received);
    received
}

fn frames(phy: Phy, samples: &[Sample]) -> Vec<Frame> {
    receive(phy, samples).into_iter().map(|received| received.frame).collect()
}

fn noise(rng: &mut Rng, power: f32, count: usize) -> Vec<Sample> {
    let mut rail = || rng.sample::<f32, _>(StandardNormal) * (power / 2.0).sqrt();
    (0..count).map(|_| Sample::new(rail(), rail())).collect()
}

/// Random QPSK in square pulses, at the modem's own symbol rate.
fn qpsk(rng: &mut Rng, power: f32, count: usize) -> Vec<Sample> {
    let mut symbol = || Sample::I.powi(rng.random_range(0..4)) * power.sqrt();
    (0..count).flat_map(|_| [symbol(); 4]).take(count).collect()
}

fn add(samples: &mut [Sample], other: &[Sample]) {
    samples.iter_mut().zip(other).for_each(|(sample, other)| *sample += other);
}

#[derive(Clone, Copy, Debug)]
struct Channel {
    es_n0_db: f32,
    /// As a share of the symbol rate.
    offset: f64,
    ppm: f64,
    /// In samples.
    delay: f64,
}

impl Channel {
    /// One of the four worst corners that the modem is specified for, at any delay.
    fn corner(rng: &mut Rng, es_n0_db: f32) -> Channel {
        let mut sign = || if rng.random() { 1.0 } else { -1.0 };
        Channel { es_n0_db, offset: 0.05 * sign(), ppm: 20.0 * sign(), delay: rng.random_range(0.0..16.0) }
    }

    /// Gives as many samples as it takes. Resamples with a Hann-windowed sinc.
    fn pass(self, rng: &mut Rng, sent: &[Sample]) -> Vec<Sample> {
        const STEPS: usize = 128;
        let kernels: [[f32; 12]; STEPS + 1] = std::array::from_fn(|step| {
            std::array::from_fn(|tap| {
                let x = PI * (tap as f64 - 5.0 - step as f64 / STEPS as f64) + 1e-12;
                (x.sin() / x * (x / 12.0).cos().powi(2)) as f32
            })
        });
        let padded = [&[Sample::ZERO; 64], sent, &[Sample::ZERO; 256]].concat();
        let mut carrier = num_complex::Complex64::cis(rng.random_range(0.0..TAU));
        let turn = num_complex::Complex64::cis(TAU * self.offset / 4.0);
        // A symbol's energy is that of four samples.
        let mut out = noise(rng, 4.0 * POWER / 10f32.powf(self.es_n0_db / 10.0), sent.len());
        for (index, sample) in out.iter_mut().enumerate() {
            let time = 64.0 + index as f64 * (1.0 + self.ppm * 1e-6) - self.delay;
            let whole = time as usize;
            let kernel = &kernels[((time - whole as f64) * STEPS as f64 + 0.5) as usize];
            let value: Sample = padded[whole - 5..][..12].iter().zip(kernel).map(|(x, tap)| x * tap).sum();
            *sample += value * Sample::new(carrier.re as f32, carrier.im as f32);
            carrier *= turn;
        }
        out
    }
}

fn through_corner(rng: &mut Rng, es_n0_db: f32, sent: &[Sample]) -> Vec<Sample> {
    Channel::corner(rng, es_n0_db).pass(rng, sent)
}

/// Sends each frame through a channel of its own, and counts those not delivered by their slot's end.
fn lost(phy: Phy, length: usize, es_n0_db: f32, count: usize) -> usize {
    let rng = &mut Rng::seed_from_u64(1);
    let mut demodulator = Demodulator::new(phy);
    let mut is_lost = || {
        let (sent, mut received) = (frame(rng, length), Vec::new());
        demodulator.push(&through_corner(rng, es_n0_db, &modulate(phy, &sent)), &mut received);
        assert!(received.len() <= 1 && received.iter().all(|received| received.frame == sent));
        received.is_empty()
    };
    (0..count).filter(|_| is_lost()).count()
}

/// The share of frames that a receiver with perfect synchronization loses.
fn ideal_loss(phy: Phy, es_n0_db: f32) -> f64 {
    let bit_error = erfc(10f64.powf(f64::from(es_n0_db) / 20.0) / SQRT_2) / 2.0;
    1.0 - (1.0 - bit_error).powi(8 * (phy.capacity() as i32 + 29))
}

#[test]
fn loses_under_one_percent_of_kilobyte_frames_at_15_db() {
    let lost = lost(phy(20_000), 1000, 15.0, 1000);
    assert!(lost < 10, "lost {lost} of 1000");
}

#[test]
fn loss_is_within_half_a_decibel_of_theory() {
    let phy = phy(4000);
    let loss = lost(phy, 100, 11.5, 1000) as f64 / 1000.0;
    assert!((ideal_loss(phy, 11.6)..ideal_loss(phy, 11.0)).contains(&loss), "lost {loss}");
}

#[test]
#[ignore = "slow; prints the table of docs/benchmarks.md"]
fn loss_curve_is_within_half_a_decibel_of_theory() {
    let (phy, count) = (phy(20_000), 10_000);
    let levels = [12.0, 13.0, 14.0, 15.0];
    let counts = std::thread::scope(|scope| {
        let runs = levels.map(|es_n0_db| scope.spawn(move || lost(phy, 1000, es_n0_db, count)));
        runs.map(|run| run.join().unwrap())
    });
    for (es_n0_db, lost) in levels.into_iter().zip(counts) {
        let loss = lost as f64 / count as f64;
        println!("{es_n0_db} dB: lost {:.2}%, ideal {:.2}%", 1e2 * loss, 1e2 * ideal_loss(phy, es_n0_db));
        assert!(loss < ideal_loss(phy, es_n0_db - 0.5));
    }
}

#[test]
fn tracks_frames_of_50_000_symbols() {
    assert!(lost(phy(200_000), 12_000, 15.0, 40) <= 1);
}

#[test]
fn follows_twice_the_carrier_offset_and_ten_times_the_clock_error() {
    let (rng, phy) = (&mut Rng::seed_from_u64(2), phy(200_000));
    for (offset, ppm) in [(0.1, 200.0), (-0.1, -200.0), (0.0, 0.0)] {
        let (sent, mut samples) = burst(rng, phy, 2);
        samples.extend([Sample::ZERO; 100]);
        let samples = Channel { es_n0_db: 17.0, offset, ppm, delay: 0.4 }.pass(rng, &samples);
        assert!(frames(phy, &samples) == sent, "{offset} {ppm}");
    }
}

#[test]
fn follows_a_wandering_phase_and_level() {
    let (rng, phy) = (&mut Rng::seed_from_u64(3), phy(200_000));
    let (sent, samples) = burst(rng, phy, 1);
    let mut samples = through_corner(rng, 18.0, &samples);
    for (index, sample) in samples.iter_mut().enumerate() {
        let swing = (index as f32 / 8000.0).sin();
        *sample *= Sample::from_polar(2f32.powf(swing), 20.0 * swing);
    }
    assert!(frames(phy, &samples) == sent);
}

#[test]
fn accepts_no_frame_from_noise_or_other_signals() {
    let (rng, phy) = (&mut Rng::seed_from_u64(4), phy(785));
    let tone: Vec<_> = (0..100_000).map(|index| Sample::cis(index as f32 * 0.1)).collect();
    for samples in [noise(rng, 1.0, 10_000_000), qpsk(rng, 1.0, 2_000_000), tone, vec![Sample::ZERO; 9999]] {
        assert_eq!(frames(phy, &samples), []);
    }
}

#[test]
fn takes_any_gain_and_a_dc_offset_40_db_above_the_signal() {
    let (rng, phy) = (&mut Rng::seed_from_u64(5), phy(3000));
    for dc in [0.0, 0.3, 50.0] {
        let (mut sent, mut stream) = (Vec::new(), Vec::new());
        for gain in [1.0, 1e-5, 1e4, 1e-4, 1e-2, 1.0, 1e-9, 1e9] {
            let (frames, samples) = burst(rng, phy, 3);
            let dc = Sample::from_polar(dc, rng.random());
            stream.extend(through_corner(rng, 16.0, &samples).iter().map(|sample| (sample + dc) * gain));
            sent.extend(frames);
        }
        assert!(frames(phy, &stream) == sent, "DC of {dc}");
    }
}

#[test]
fn measures_the_signal_to_noise_ratio() {
    let (rng, phy) = (&mut Rng::seed_from_u64(6), phy(20_000));
    for es_n0_db in [15.0, 20.0, 25.0] {
        let (_, samples) = burst(rng, phy, 1);
        let measured = receive(phy, &through_corner(rng, es_n0_db, &samples))[0].snr_db;
        assert!((measured - es_n0_db).abs() < 0.7, "{measured} for {es_n0_db}");
    }
}

#[test]
fn a_hit_anywhere_loses_that_frame_even_in_padding_and_spares_the_next() {
    let (rng, phy) = (&mut Rng::seed_from_u64(7), phy(2000));
    for start in (0..=1900).step_by(20) {
        for hit in [noise(rng, 1e6, 100), noise(rng, 10.0, 100), qpsk(rng, 10.0, 100)] {
            let sent = [frame(rng, 0), frame(rng, 1)];
            let mut samples = [modulate(phy, &sent[0]), modulate(phy, &sent[1])].concat();
            add(&mut samples[start..], &hit);
            assert_eq!(frames(phy, &through_corner(rng, 20.0, &samples)), sent[1..], "hit at {start}");
        }
    }
}

#[test]
fn a_burst_cut_at_any_point_does_not_hide_the_next() {
    let (rng, phy) = (&mut Rng::seed_from_u64(8), phy(2000));
    for cut in (0..1900).step_by(3) {
        let (_, first) = burst(rng, phy, 1);
        let mut stream = through_corner(rng, 20.0, &first)[..cut].to_vec();
        let (sent, second) = burst(rng, phy, 2);
        let gain = [1e-3, 1.0, 1e3][rng.random_range(0..3)];
        stream.extend(through_corner(rng, 17.0, &second).iter().map(|sample| sample * gain));
        assert!(frames(phy, &stream) == sent, "cut at {cut}");
    }
}

#[test]
fn starts_in_the_middle_of_a_frame() {
    let (rng, phy) = (&mut Rng::seed_from_u64(9), phy(2000));
    let (sent, samples) = burst(rng, phy, 2);
    let samples = through_corner(rng, 17.0, &samples);
    for start in 300..=2000 {
        assert_eq!(frames(phy, &samples[start..]), sent[1..], "from {start}");
    }
}

#[test]
fn one_frames_header_does_not_take_anothers_body() {
    let (rng, phy) = (&mut Rng::seed_from_u64(10), phy(2000));
    let (_, samples) = burst(rng, phy, 2);
    for seam in 600..720 {
        assert_eq!(frames(phy, &[&samples[..seam], &samples[2000 + seam..]].concat()), []);
    }
}

#[test]
fn recovers_from_samples_that_are_not_numbers() {
    let (rng, phy) = (&mut Rng::seed_from_u64(11), phy(2000));
    for bad in [f32::NAN, f32::INFINITY, f32::NEG_INFINITY, f32::MAX, 9e14, 2e-15, 1e-42] {
        for start in (0..=1800).step_by(100) {
            let (sent, mut samples) = burst(rng, phy, 2);
            samples[start..start + 200].fill(Sample::new(bad, -bad));
            let received = receive(phy, &samples);
            assert!(received.iter().all(|got| sent.contains(&got.frame) && got.snr_db.is_finite()));
            assert_eq!(received.last().map(|got| &got.frame), sent.last(), "{bad} at {start}");
        }
    }
}

#[test]
fn reset_drops_the_frame_in_progress_and_restarts_the_count() {
    let (rng, phy) = (&mut Rng::seed_from_u64(12), phy(2000));
    let (sent, samples) = burst(rng, phy, 2);
    let (mut demodulator, mut received) = (Demodulator::new(phy), Vec::new());
    demodulator.push(&samples[..1000], &mut received);
    demodulator.reset();
    demodulator.push(&samples[1000..], &mut received);
    assert_eq!(received.len(), 1);
    assert_eq!(received[0].frame, sent[1]);
    assert!((2900..3000).contains(&received[0].end));
}

#[test]
fn any_payload_has_the_stated_power_and_stays_in_the_channel() {
    let phy = phy(1 << 16);
    let fft = Radix4::new(1 << 16, FftDirection::Forward);
    for payload in [None, Some(vec![0; 4000]), Some(vec![0xff; 4000])] {
        let mut slot = modulate(phy, &Frame { header: Header::default(), payload });
        let energy = |samples: &[Sample]| samples.iter().map(Sample::norm_sqr).sum::<f32>();
        assert!((energy(&slot) / slot.len() as f32 / POWER - 1.0).abs() < 0.01);
        assert!(slot.iter().all(|sample| sample.norm() < 1.0));
        fft.process(&mut slot);
        let (total, edge) = (energy(&slot), slot.len() / 5);
        assert!(energy(&slot[edge..4 * edge]) < 1e-3 * total);
        assert!(slot.iter().all(|bin| bin.norm_sqr() < 2e-3 * total), "a spectral line");
    }
}

#[test]
fn refuses_a_payload_past_the_capacity() {
    let (rng, phy, mut slot) = (&mut Rng::seed_from_u64(13), phy(20_000), vec![Sample::ONE]);
    let error = Modulator::new(phy).modulate(&frame(rng, 1202), &mut slot).unwrap_err();
    assert_eq!(error.to_string(), "a payload of 1202 bytes is too long: a frame holds 1201");
    assert_eq!(slot, [Sample::ONE]);
}

#[test]
fn capacity_is_what_the_documented_layout_leaves() {
    // The ramps and the first symbol's centre, the preamble, the header, the CRC and the guard.
    let overhead = 33 + 63 * 4 + (25 + 4) * 16 + 20;
    assert_eq!(phy(20_000).capacity(), (20_000 - overhead) / 16);
    assert_eq!(phy(200_000).capacity(), (200_000 - overhead - 6) / 16);
}

#[test]
fn rates_follow_from_the_bandwidth() {
    let phy = phy(20_000);
    assert_eq!((phy.sample_rate(), phy.symbol_rate()), (Hertz(1e6), Hertz(250e3)));
    assert_eq!(phy.frame_samples(), 20_000);
}

#[test]
fn the_longest_frame_arrives_within_its_slot() {
    assert_eq!(lost(phy(1 << 22), 250_000, 20.0, 2), 0);
}

#[test]
fn impossible_settings_are_refused_with_their_cause() {
    let refusal = |bandwidth, frame| Phy::new(Hertz(bandwidth), frame).unwrap_err();
    assert!(refusal(400e3, Duration::from_micros(100)).to_string().ends_with("at least 3.14MHz"));
    assert!(refusal(400e3, Duration::from_micros((1 << 22) + 1)).to_string().contains("4.194304s"));
    assert!(matches!(refusal(1e300, Duration::MAX), PhyError::FrameTooLong { .. }));
    assert_eq!(refusal(400e3, Duration::ZERO), PhyError::ZeroFrame);
    for bandwidth in [0.0, -1.0, f64::NAN, f64::INFINITY] {
        assert!(matches!(refusal(bandwidth, Duration::from_secs(1)), PhyError::BadBandwidth { .. }));
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn the_needed_bandwidth_is_the_least_that_works(nanos in 1..100_000_000_u64) {
        let frame = Duration::from_nanos(nanos);
        let Err(PhyError::FrameTooShort { needed }) = Phy::new(Hertz(1.0), frame) else {
            panic!("1 Hz holds a frame of {frame:?}");
        };
        prop_assert_eq!(Phy::new(needed, frame).map(|phy| phy.capacity()), Ok(1));
        prop_assert!(Phy::new(Hertz(needed.0 - 1.0), frame).is_err());
    }

    #[test]
    fn a_slot_never_outlasts_its_frame(hertz in 400_000..2_000_000_u64, nanos in 1_000_000..1_u64 << 29) {
        let phy = Phy::new(Hertz(hertz as f64), Duration::from_nanos(nanos)).unwrap();
        prop_assert_eq!(phy.frame_samples() as u64, nanos * hertz / 400_000_000);
    }

    #[test]
    fn any_frame_arrives_by_its_slots_end(
        seed: u64, samples in 785..1100_u64, length in proptest::option::of(0..24_usize), lead in 0..300_usize,
    ) {
        let (rng, phy) = (&mut Rng::seed_from_u64(seed), phy(samples));
        let mut sent = frame(rng, length.unwrap_or(0).min(phy.capacity()));
        sent.payload = length.and(sent.payload);
        let slot = modulate(phy, &sent);
        prop_assert_eq!(slot.len() as u64, samples);
        let channel = Channel { delay: 16.0, ..Channel::corner(rng, 18.0) };
        let received = receive(phy, &channel.pass(rng, &[vec![Sample::ZERO; lead], slot.clone()].concat()));
        prop_assert_eq!(received.len(), 1);
        prop_assert_eq!(&received[0].frame, &sent);
        // The last pulse ends 16 samples after its centre, which is just the delay.
        let last = slot.iter().rposition(|sample| *sample != Sample::ZERO).unwrap();
        prop_assert!(received[0].end.abs_diff((lead + last) as u64) <= 1);
    }

    #[test]
    fn cutting_the_stream_changes_no_bit(seed in any::<u64>(), longest in 0..14_u32) {
        let (rng, phy) = (&mut Rng::seed_from_u64(seed), phy(1500));
        let mut stream = Vec::new();
        for _ in 0..4 {
            let (_, samples) = burst(rng, phy, 2);
            stream.extend(&through_corner(rng, 18.0, &samples)[..rng.random_range(1500..=3000)]);
            let length = rng.random_range(0..300);
            stream.extend(qpsk(rng, 100.0, length));
        }
        let (mut demodulator, mut received, mut rest) = (Demodulator::new(phy), Vec::new(), &stream[..]);
        while !rest.is_empty() {
            let length = rng.random_range(0..=1 << longest).min(rest.len());
            demodulator.push(rest.split_off(..length).unwrap(), &mut received);
        }
        prop_assert!(received.len() >= 4);
        prop_assert_eq!(received, receive(phy, &stream));
    }
}
