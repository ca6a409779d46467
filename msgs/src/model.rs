//! The laws that the belief has learned. They are always JSON, so they may gain fields.

use idlehop_csa::{ChannelModel, Law, LawError, Phase};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::Malformed;

/// What a belief that learns holds of the band.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Model {
    /// How many times the sender has fitted a channel's laws since it started.
    #[serde(default)]
    pub fits: u64,
    /// In the launch file's order.
    pub channels: Vec<ChannelLaws>,
}

/// One channel's laws. Both are empty while nothing is known.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct ChannelLaws {
    /// The channel's name.
    pub name: String,
    /// The share of the time for which it is busy, which follows from the laws.
    #[serde(default)]
    pub duty_cycle: Option<f64>,
    /// The phases of its idle times.
    pub off: Vec<LawPhase>,
    /// The phases of its busy times.
    pub on: Vec<LawPhase>,
}

/// One exponential of a hyper-exponential law.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct LawPhase {
    /// The share of the periods that it draws.
    pub weight: f64,
    /// Their mean length.
    pub mean_s: f64,
}

impl Model {
    /// The message for these channels, each with its name and its laws, if it has any.
    pub fn new<'a>(fits: u64, channels: impl Iterator<Item = (&'a str, Option<&'a ChannelModel>)>) -> Self {
        let phases = |law: &Law| {
            let phase = |&Phase { weight, mean_s }: &Phase| LawPhase { weight, mean_s };
            law.to_hed().law.phases().unwrap_or_default().iter().map(phase).collect()
        };
        let channel = |(name, model): (&str, Option<&ChannelModel>)| {
            let laws = model.and_then(ChannelModel::laws);
            let (off, on) = laws.map(|(off, on)| (phases(off), phases(on))).unwrap_or_default();
            ChannelLaws { name: name.into(), duty_cycle: model.map(ChannelModel::duty_cycle), off, on }
        };
        Self { fits, channels: channels.map(channel).collect() }
    }

    /// The laws of each channel that has any.
    ///
    /// # Errors
    /// If the channels are not those that `names` lists, or some phases make no law.
    pub fn laws(&self, names: &[String]) -> Result<Vec<Option<ChannelModel>>, Malformed> {
        if !self.channels.iter().map(|channel| &channel.name).eq(names) {
            return Err(Malformed::because("its channels are not those of this graph"));
        }
        let model = |ChannelLaws { name, off, on, .. }: &ChannelLaws| {
            let blame = |side, cause| Malformed::because(format_args!("{name}.{side}: {cause}"));
            if off.is_empty() && on.is_empty() {
                return Ok(None);
            }
            let off = law(off).map_err(|cause| blame("off", cause))?;
            Ok(Some(ChannelModel::new(off, law(on).map_err(|cause| blame("on", cause))?)))
        };
        self.channels.iter().map(model).collect()
    }
}

fn law(phases: &[LawPhase]) -> Result<Law, LawError> {
    Law::hed(&phases.iter().map(|&LawPhase { weight, mean_s }| Phase { weight, mean_s }).collect::<Vec<_>>())
}
