//! What a user, or the tuner, may set in `planner`.

use std::time::Duration;

/// The settings of [`PolicyKind::Planner`](crate::PolicyKind::Planner). The defaults suit any time scale.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct PlannerSettings {
    /// From 0 to 1. The planner moves only to a channel whose idle probability has recovered to this
    /// share of its stationary value. More gives fewer switches, and less throughput. `None` takes what
    /// costs under 1% of the throughput, given how often the whole band is busy, and leaves a channel
    /// alone for at least one pass over the band.
    pub patience: Option<f64>,
    /// From 0 to 1. A burst ends before the frame by whose end the primary user is back with more than
    /// this chance. Less gives fewer collisions, and shorter bursts.
    pub risk: f64,
    /// How long a wait on a busy channel is credited to it. More keeps the planner on channels whose
    /// busy times are short beside their idle times.
    pub horizon: Duration,
}

impl Default for PlannerSettings {
    fn default() -> Self {
        Self { patience: None, risk: 0.5, horizon: Duration::ZERO }
    }
}

impl PlannerSettings {
    /// Those that lie between 0 and 1, with their names.
    pub(crate) fn shares(self) -> [(&'static str, f64); 2] {
        [("patience", self.patience.unwrap_or(0.0)), ("risk", self.risk)]
    }
}
