//! Chooses the mode in which the other station should send, from the SNR of its latest frames.
//!
//! The choice is the mode that would have carried the most bytes in those frames. A frame that met a primary user
//! would have been lost in every mode but the slowest, so it hardly weighs against any. Frames are not counted at
//! all if the window after their turn was not `idle`.

use std::collections::VecDeque;

use idlehop_radio::modem::{Mode, Phy};

/// The frames that are remembered.
const FRAMES: usize = 24;
/// What a mode is taken to need in addition, for each frame that it loses at an SNR that should have done. That
/// allows for a radio's faults which the SNR does not show.
const PENALTY_DB: f32 = 0.5;
/// What is forgiven of that with each frame.
const FORGIVEN_DB: f32 = 0.005;

/// The Es/N0 at which a mode loses under a tenth of its frames in white noise.
fn needed_db(mode: Mode) -> f32 {
    match mode {
        Mode::BpskHalf => 0.5,
        Mode::QpskHalf => 3.8,
        Mode::QpskThreeQuarters => 6.5,
        Mode::Qam16Half => 9.8,
        Mode::Qam16ThreeQuarters => 13.1,
        Mode::Qam64ThreeQuarters => 19.0,
        _ => 12.8,
    }
}

struct Rung {
    mode: Mode,
    bytes: usize,
    penalty_db: f32,
    /// What it needed before the frames that are being judged.
    expected_db: f32,
}

impl Rung {
    fn needed_db(&self) -> f32 {
        needed_db(self.mode) + self.penalty_db
    }
}

pub(super) struct RateControl {
    rungs: Vec<Rung>,
    snrs_db: VecDeque<f32>,
    /// The mode, the SNR and whether it was intact, of each frame since the last window.
    unjudged: VecDeque<(Mode, f32, bool)>,
}

impl RateControl {
    pub fn new(ladder: &[Phy]) -> Self {
        let rung =
            |phy: &Phy| Rung { mode: phy.mode(), bytes: phy.capacity(), penalty_db: 0.0, expected_db: 0.0 };
        Self { rungs: ladder.iter().map(rung).collect(), snrs_db: VecDeque::new(), unjudged: VecDeque::new() }
    }

    pub fn on_frame(&mut self, mode: Mode, snr_db: f32, intact: bool) {
        if snr_db.is_finite() {
            remember(&mut self.unjudged, (mode, snr_db, intact));
        }
    }

    /// Takes the verdict on the window that followed those frames.
    pub fn on_verdict(&mut self, idle: bool) {
        // Each frame is held to what was expected as the mode was chosen, so a turn that is lost whole weighs most.
        self.rungs.iter_mut().for_each(|rung| rung.expected_db = rung.needed_db());
        for (mode, mut snr_db, intact) in self.unjudged.drain(..).filter(|_| idle) {
            for rung in &mut self.rungs {
                rung.penalty_db = (rung.penalty_db - FORGIVEN_DB).max(0.0);
                if rung.mode == mode && !intact && snr_db >= rung.expected_db {
                    rung.penalty_db += PENALTY_DB;
                    snr_db = snr_db.min(needed_db(mode)) - f32::EPSILON * 64.0;
                }
            }
            remember(&mut self.snrs_db, snr_db);
        }
    }

    /// The best rung of the ladder, or of equals the sturdiest.
    pub fn choice(&self) -> u8 {
        let carried = |rung: &Rung| {
            rung.bytes * self.snrs_db.iter().filter(|&&snr_db| snr_db >= rung.needed_db()).count()
        };
        self.rungs
            .iter()
            .enumerate()
            .rev()
            .max_by_key(|(_, rung)| carried(rung))
            .map_or(0, |(index, _)| index as u8)
    }
}

fn remember<T>(latest: &mut VecDeque<T>, item: T) {
    if latest.len() == FRAMES {
        latest.pop_front();
    }
    latest.push_back(item);
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use idlehop_radio::Hertz;

    use super::*;

    fn control() -> RateControl {
        let phy = |&mode| Phy::with_mode(Hertz(400e3), Duration::from_millis(20), mode).unwrap();
        RateControl::new(&Mode::CODED.iter().map(phy).collect::<Vec<_>>())
    }

    /// Has a turn of six frames sent in the chosen mode, and gives the next choice.
    fn turn(control: &mut RateControl, idle: bool, frame: impl Fn(usize, Mode) -> (f32, bool)) -> Mode {
        let mode = Mode::CODED[usize::from(control.choice())];
        for index in 0..6 {
            let (snr_db, intact) = frame(index, mode);
            control.on_frame(mode, snr_db, intact);
        }
        control.on_verdict(idle);
        Mode::CODED[usize::from(control.choice())]
    }

    #[test]
    fn it_climbs_and_descends_with_the_snr_within_four_turns() {
        let mut control = control();
        assert_eq!(control.choice(), 0);
        let steps = [(2.0, 0), (5.0, 1), (22.0, 5), (15.0, 4), (8.0, 2), (11.0, 3), (-3.0, 0), (30.0, 5)];
        for (snr_db, rung) in steps {
            let modes =
                [(); 4].map(|()| turn(&mut control, true, |_, mode| (snr_db, snr_db > needed_db(mode))));
            assert_eq!(modes[3], Mode::CODED[rung], "at {snr_db} dB");
        }
    }

    #[test]
    fn collisions_do_not_slow_it_down() {
        let mut control = control();
        turn(&mut control, true, |_, _| (22.0, true));
        for _ in 0..50 {
            // A primary user that stays is found by the window. One that comes and goes takes four frames of six.
            assert_eq!(turn(&mut control, false, |_, _| (1.0, false)), Mode::Qam64ThreeQuarters);
            let brief = |index, _| if index < 4 { (1.0, false) } else { (22.0, true) };
            assert_eq!(turn(&mut control, true, brief), Mode::Qam64ThreeQuarters);
        }
    }

    #[test]
    fn a_mode_that_fails_at_a_good_snr_is_mostly_left_alone() {
        let mut control = control();
        let modes =
            [(); 1000].map(|()| turn(&mut control, true, |_, mode| (25.0, mode != Mode::Qam64ThreeQuarters)));
        let share = |wanted| modes.iter().filter(|&&mode| mode == wanted).count();
        assert!(share(Mode::Qam16ThreeQuarters) > 950 && share(Mode::Qam64ThreeQuarters) > 3);
    }
}
