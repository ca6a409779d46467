//! The modes in which a two-way link sent its data, and when.

use idlehop_msgs::Station;
use idlehop_proto::metrics::Event;
use idlehop_radio::modem::Mode;

use crate::html::Page;
use crate::plot::timeline::{Mark, Timeline};

/// With more stretches than this in one mode, the closest are joined.
const MAX_STRETCHES: usize = 1024;

/// What one station has sent in one mode.
#[derive(Clone, Default)]
struct Use {
    bytes: u64,
    /// In seconds.
    stretches: Vec<(f64, f64)>,
    /// A pause up to this long does not end a stretch.
    slack: f64,
}

impl Use {
    fn join(&mut self, (start, end): (f64, f64)) {
        match self.stretches.last_mut() {
            Some(last) if start <= last.1 + self.slack => last.1 = last.1.max(end),
            _ => self.stretches.push((start, end)),
        }
    }

    fn take(&mut self, stretch: (f64, f64), bytes: u32) {
        self.bytes = self.bytes.saturating_add(bytes.into());
        self.join(stretch);
        while self.stretches.len() > MAX_STRETCHES {
            self.slack = (2.0 * self.slack).max(1e-3);
            std::mem::take(&mut self.stretches).into_iter().for_each(|stretch| self.join(stretch));
        }
    }
}

/// What `tx` and `rx` have sent in each of [`Mode::ALL`].
#[derive(Default)]
pub(super) struct Modes([[Use; 2]; Mode::ALL.len()]);

impl Modes {
    pub fn take(&mut self, event: &Event) {
        if let Event::Data(station, start, end, mode, bytes) = *event
            && let Some(rung) = Mode::ALL.iter().position(|&one| one == mode)
        {
            let stretch = (start.as_secs_f64(), end.as_secs_f64());
            self.0[rung][usize::from(station == Station::Rx)].take(stretch, bytes);
        }
    }

    /// The mode in which most data was sent to `listener`, if any was.
    pub fn heard_by(&self, listener: Station) -> Option<Mode> {
        let bytes = self.0.iter().map(|ways| ways[usize::from(listener == Station::Tx)].bytes);
        let used = Mode::ALL.iter().copied().zip(bytes).filter(|&(_, bytes)| bytes > 0);
        used.max_by_key(|&(_, bytes)| bytes).map(|(mode, _)| mode)
    }

    /// Adds its section for a run of `end` seconds, unless no data was sent.
    pub fn show(&self, page: &mut Page, end: f64) {
        let fastest_first = Mode::ALL.iter().zip(&self.0).rev();
        let used: Vec<_> = fastest_first.filter(|(_, ways)| ways.iter().any(|way| way.bytes > 0)).collect();
        if used.is_empty() {
            return;
        }
        let names: Vec<String> = used.iter().map(|(mode, _)| mode.to_string()).collect();
        let mut timeline = Timeline::new("When data was sent in each mode", &names, end, 32);
        for (lane, (_, ways)) in used.iter().enumerate() {
            for (way, mark) in ways.iter().zip([Mark::Forward, Mark::Return]) {
                way.stretches.iter().for_each(|&(start, end)| timeline.span(lane, mark, start, end));
            }
        }
        let rows = used.iter().map(|(mode, [forward, back])| {
            [mode.to_string(), forward.bytes.to_string(), back.bytes.to_string()]
        });
        page.heading("Modes").timeline(&timeline);
        page.table(&["mode", "bytes sent by tx", "bytes sent by rx"], rows);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_station_hears_the_mode_of_most_of_the_others_bytes() {
        let (mut modes, at) = (Modes::default(), idlehop_csa::Time::ZERO);
        for (mode, bytes) in [(Mode::BpskHalf, 10), (Mode::Qam16Half, 900), (Mode::BpskHalf, 10)] {
            modes.take(&Event::Data(Station::Tx, at, at, mode, bytes));
        }
        assert_eq!([Station::Rx, Station::Tx].map(|to| modes.heard_by(to)), [Some(Mode::Qam16Half), None]);
    }

    #[test]
    fn a_long_run_keeps_few_stretches_all_its_bytes_and_its_one_long_pause() {
        let mut sent = Use::default();
        for frame in (0..40_000).chain(60_000..100_000) {
            let start = f64::from(frame) * 0.1;
            sent.take((start, start + 0.02), 100);
        }
        assert_eq!((sent.bytes, sent.stretches.len()), (8_000_000, 2));
    }
}
