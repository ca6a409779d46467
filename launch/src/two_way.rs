//! What a two-way link takes from a [`Launch`], and what it cannot work with.

use idlehop_proto::Link;
use idlehop_proto::two_way::{Schedule, Settings, Unfit};
use idlehop_radio::modem::Phy;

use crate::{Launch, LaunchError, Station, format_duration};

impl Launch {
    /// Whether the protocol has `station` send.
    pub fn sends_from(&self, station: Station) -> bool {
        station == Station::Tx || self.link.is_two_way()
    }

    /// What the simulator needs of a two-way link, which is free of a live graph's limits. `None` for a one-way one.
    #[doc(hidden)]
    pub fn two_way_link(&self) -> Result<Option<Link>, LaunchError> {
        if !self.link.is_two_way() {
            return Ok(None);
        }
        let phy = self.phy()?;
        Ok(self.schedule(phy).transpose()?.map(|_| self.link_with(phy)))
    }

    /// What tells the frames of a two-way link from another's.
    pub fn link_id(&self) -> &str {
        self.link.id.as_deref().unwrap_or(&self.name)
    }

    pub(crate) fn two_way(&self) -> Option<Settings> {
        let mut settings = Settings::new(self.link_id());
        (settings.auto_mode, settings.give_up) = (self.auto_mode, self.link.give_up);
        self.link.is_two_way().then_some(settings)
    }

    /// `None` for a one-way link.
    pub(crate) fn schedule(&self, phy: Phy) -> Option<Result<Schedule, LaunchError>> {
        let explain = |unfit| match unfit {
            Unfit::Frame(_) => {
                let cause = format!("{unfit}; raise mac.frame or phy.bandwidth");
                self.document.error_at(&["mac.frame", "phy.bandwidth", "link.mode"], &cause)
            }
            Unfit::Turn { allowed, needed } => {
                let [allowed, needed] = [allowed, needed].map(format_duration);
                let cause = format!(
                    "a two-way link's turn needs {needed} for its control frame and some data, and may last only \
                     {allowed}; raise phy.bandwidth, mac.pu_allow or the airtime limit"
                );
                self.document
                    .error_at(&["mac.duty_limit", "mac.pu_allow", "phy.bandwidth", "link.mode"], &cause)
            }
        };
        self.link.is_two_way().then(|| Schedule::new(&self.link_with(phy)).map_err(explain))
    }

    pub(crate) fn two_way_warnings(&self) -> Option<LaunchError> {
        let Some(schedule) = self.schedule(self.phy().ok()?) else {
            let cause =
                format!("a one-way link has no answers to follow the SNR by, so it stays in {}", self.mode);
            return self.auto_mode.then(|| self.document.error_at(&["phy.mode"], &cause));
        };
        let most = schedule.ok()?.slack() / 2;
        let cause = format!(
            "an answer comes too late past a delay of {}; raise mac.rx_mode to twice the delay",
            format_duration(most)
        );
        (self.air.delay > most).then(|| self.document.error_at(&["air.delay"], &cause))
    }
}
