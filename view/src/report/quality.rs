//! How well a station heard the other: the figures of a whole run, its SNR over time, and a constellation.

use idlehop_msgs::recording::Entry;
use idlehop_msgs::{Quality, Station, topics};

use super::modes::Modes;
use crate::html::Page;
use crate::plot::timeline::time_unit;
use crate::plot::{Axis, Plot, Series, constellation};

/// The most reports that are kept for the plots. With more, every second one is dropped.
const KEPT: usize = 256;
/// The constellation joins up to this many reports, from all over the run.
const JOINED: usize = 4;

#[derive(Default)]
pub(super) struct Reception {
    /// On a two-way link, the station that hears.
    station: Option<Station>,
    /// Each with its place among all reports, and its time in seconds.
    kept: Vec<(u64, f64, Quality)>,
    reports: u64,
    /// Only a report whose place has none of these bits is kept.
    thinning: u64,
    frames: u64,
    damaged: u64,
    corrected_bits: u64,
    /// The SNR, the carrier offset and the ppm, summed over the intact frames, and over those of reports with none.
    sums: [[f64; 3]; 2],
}

impl Reception {
    /// What `station` of a two-way link hears.
    pub fn at(station: Station) -> Self {
        Self { station: Some(station), ..Self::default() }
    }

    /// Takes `entry` if it is the station's report, `seconds` into the run.
    pub fn take(&mut self, entry: &Entry, seconds: f64) {
        let ours = entry.topic == topics::ring(self.station.unwrap_or(Station::Rx)).quality.name();
        let Some(quality) = ours.then(|| serde_json::from_slice::<Quality>(&entry.json).ok()).flatten()
        else {
            return;
        };
        self.frames += u64::from(quality.frames);
        self.damaged += u64::from(quality.damaged);
        self.corrected_bits = self.corrected_bits.saturating_add(quality.corrected_bits);
        let (sums, weight) = match quality.frames {
            0 => (&mut self.sums[1], quality.damaged),
            frames => (&mut self.sums[0], frames),
        };
        for (sum, value) in
            sums.iter_mut().zip([quality.snr_db.into(), quality.carrier_offset.0, quality.ppm])
        {
            *sum += value * f64::from(weight);
        }
        if self.kept.len() == KEPT {
            self.thinning = 2 * self.thinning + 1;
            self.kept.retain(|(place, ..)| place & self.thinning == 0);
        }
        if self.reports & self.thinning == 0 {
            self.kept.push((self.reports, seconds, quality));
        }
        self.reports += 1;
    }

    /// Adds its section, unless no frame was heard.
    pub fn show(&self, page: &mut Page, modes: &Modes) {
        let Some((_, end, last)) = self.kept.last() else { return };
        let in_mode =
            |mode| self.kept.iter().map(|(.., quality)| quality).filter(move |one| one.mode == mode);
        let (mut mode, mut heading, mut listener) = (last.mode, "Link quality".into(), "the receiver");
        let data_mode = self.station.and_then(|station| modes.heard_by(station));
        if let Some(station) = self.station {
            // Control frames and data differ in mode, so the last frame says little.
            mode = data_mode.filter(|&mode| in_mode(mode).next().is_some()).unwrap_or(mode);
            listener = if station == Station::Tx { "tx" } else { "rx" };
            heading = format!("Link quality at {listener}");
        }
        let (sums, count) =
            if self.frames > 0 { (self.sums[0], self.frames) } else { (self.sums[1], self.damaged) };
        let [snr_db, offset_hz, ppm] = sums.map(|sum| sum / count.max(1) as f64);
        let facts = [
            data_mode.map_or(("Mode", mode.to_string()), |mode| ("Mode of most data", mode.to_string())),
            ("SNR", format!("{snr_db:.1} dB")),
            ("Carrier offset", format!("{:.2} kHz", offset_hz / 1e3)),
            ("The ppm that cancels it", format!("{ppm:.2}")),
            (
                "Bits corrected a frame",
                format!("{:.1}", self.corrected_bits as f64 / self.frames.max(1) as f64),
            ),
            ("Damaged frames", format!("{} of {}", self.damaged, self.frames + self.damaged)),
        ];
        page.heading(&heading).facts(facts.map(|(name, value)| (name.into(), value)));

        let alike: Vec<_> = in_mode(mode).collect();
        let joined = alike.iter().rev().step_by(alike.len().div_ceil(JOINED));
        let points = joined.flat_map(|quality| quality.constellation.iter().take(256));
        let (unit, time) = time_unit(*end);
        let course = self.kept.iter().map(|(_, seconds, quality)| (seconds / unit, quality.snr_db.into()));
        page.figures(&[
            constellation(&format!("Constellation of {mode}"), points.copied()),
            Plot::new(
                format!("SNR at {listener}"),
                Axis::linear(time).including(0.0),
                Axis::linear("SNR (dB)").including(0.0),
            )
            .with(Series::line("mean of each report", course))
            .draw(),
        ]);
    }
}
