//! The first stretch of a run, with every verdict and frame.

use std::time::Duration;

use idlehop_csa::{Occupancy, Time, Timing};
use idlehop_msgs::Sensing;
use idlehop_proto::metrics::{Event, SpanKind};

use super::lasting;
use crate::html::Page;
use crate::plot::timeline::{Mark, Timeline, time_unit};
use crate::plot::{Axis, Figure, Plot, Series};

/// It lasts this many times `pu_allow`, at which a burst is still some pixels wide on a phone.
const BURSTS: u32 = 40;
/// It is halved whenever it holds more numbers than this.
const MAX_NUMBERS: usize = 60_000;
const MAX_LANES: usize = 256;

/// The first stretch of a run, live or simulated.
#[derive(Clone, Debug)]
pub struct Excerpt {
    names: Vec<String>,
    length: Duration,
    events: Vec<Event>,
    numbers: usize,
}

/// About how much of the page `event` takes.
fn numbers(event: &Event) -> usize {
    match event {
        Event::Belief(_, p_idle) => 1 + p_idle.len(),
        Event::Measured(..) => 8,
        _ => 2,
    }
}

fn mark(kind: SpanKind) -> Option<Mark> {
    Some(match kind {
        SpanKind::Pu => Mark::Pu,
        SpanKind::Sensed(Occupancy::Idle) => Mark::Idle,
        SpanKind::Sensed(Occupancy::Busy) => Mark::Busy,
        SpanKind::Sensed(Occupancy::Unknown) => Mark::Unknown,
        SpanKind::Sent => Mark::Sent,
        SpanKind::Collided => Mark::Collided,
        SpanKind::Withheld => Mark::Withheld,
        SpanKind::Tuned => Mark::Tuned,
        SpanKind::Received => Mark::Received,
        SpanKind::SentBack => Mark::SentBack,
        SpanKind::CollidedBack => Mark::CollidedBack,
        SpanKind::WithheldBack => Mark::WithheldBack,
        SpanKind::ReceivedBack => Mark::ReceivedBack,
        _ => return None,
    })
}

impl Excerpt {
    /// An empty one, for channels of these `names`. The first 256 are drawn.
    pub fn new(timing: &Timing, names: impl IntoIterator<Item = String>) -> Self {
        let names = names.into_iter().take(MAX_LANES).collect();
        Self { names, length: timing.pu_allow.saturating_mul(BURSTS), events: Vec::new(), numbers: 0 }
    }

    /// How much of the run it has room for. Dense events shorten it.
    pub fn length(&self) -> Duration {
        self.length
    }

    /// Makes it no longer than `length`.
    pub fn end_by(&mut self, length: Duration) {
        self.length = self.length.min(length);
        self.events.retain(|event| event.start() < Time::ZERO + length);
        self.numbers = self.events.iter().map(numbers).sum();
    }

    /// Keeps `event`, if it begins in the stretch.
    pub fn take(&mut self, event: Event) {
        let is_drawn = !matches!(event, Event::Data(..) | Event::Acknowledged(..));
        if is_drawn && event.start() < Time::ZERO + self.length {
            self.numbers += numbers(&event);
            self.events.push(event);
        }
        while self.numbers > MAX_NUMBERS {
            self.end_by(self.length / 2);
        }
    }

    /// Adds its timeline to `page`, under a title that starts with `what`.
    pub fn draw(&self, page: &mut Page, what: &str) {
        let end = self.length.as_secs_f64();
        let mut timeline =
            Timeline::new(&format!("{what}: the first {}", lasting(end)), &self.names, end, 58);
        for event in &self.events {
            if let Event::Span(channel, start, end, kind) = *event
                && let Some(mark) = mark(kind)
            {
                timeline.span(channel.index(), mark, start.as_secs_f64(), end.as_secs_f64());
            }
        }
        page.timeline(&timeline);
    }

    pub(super) fn beliefs(&self) -> Timeline {
        let title = "Beliefs after each verdict";
        let mut timeline = Timeline::new(title, &self.names, self.length.as_secs_f64(), 44);
        for lane in 0..self.names.len() {
            let point = |event: &Event| match event {
                Event::Belief(at, p_idle) => Some((at.as_secs_f64(), *p_idle.get(lane)?)),
                _ => None,
            };
            timeline.curve(lane, Mark::Belief, self.events.iter().filter_map(point));
        }
        for event in &self.events {
            if let Event::Span(channel, start, end, SpanKind::Pu) = *event {
                timeline.span(channel.index(), Mark::Pu, start.as_secs_f64(), end.as_secs_f64());
            }
        }
        timeline
    }

    pub(super) fn power(&self) -> Figure {
        let end = self.length.as_secs_f64();
        let (unit, label) = time_unit(end);
        let points = |level: &dyn Fn(&Sensing) -> Option<f32>| -> Vec<(f64, f64)> {
            let point = |event: &Event| match event {
                Event::Measured(at, sensing) => Some((at.as_secs_f64() / unit, level(sensing)?.into())),
                _ => None,
            };
            self.events.iter().filter_map(point).collect()
        };
        let judged = |state| points(&|sensing| sensing.power_db.filter(|_| sensing.state == state));
        let threshold = points(&|sensing| sensing.threshold_db);
        let title = format!("Power in each window of the first {}", lasting(end));
        Plot::new(title, Axis::linear(label).including(0.0), Axis::linear("Power (dBFS)"))
            .with_all(Series::levels([judged(Occupancy::Idle), judged(Occupancy::Busy), threshold]))
            .draw()
    }
}

#[cfg(test)]
mod tests {
    use idlehop_csa::ChannelId;

    use super::*;

    #[test]
    fn a_flood_of_events_shortens_it_and_leaves_no_hole() {
        let mut excerpt = Excerpt::new(&Timing::default(), ["a".into()]);
        for start in (0..400_000).map(|step| Time::from_nanos(step * 100_000)) {
            excerpt.take(Event::Span(ChannelId(0), start, start, SpanKind::Sent));
        }
        assert_eq!(excerpt.length(), Duration::from_millis(2500));
        assert_eq!(excerpt.events.len(), 25_000);
    }
}
