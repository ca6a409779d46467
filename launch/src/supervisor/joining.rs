//! What joins a running graph from outside, a tool or a node that is run by hand, has to agree with it on the link.

use idlehop_csa::Time;
use idlehop_msgs::{Bus, BusError, Ending, Latest, Topic};

use super::broken;
use crate::Launch;

fn topic() -> Topic<String> {
    Topic::internal("launch")
}

/// Answers with the resolved launch file, until the result is dropped.
pub(super) fn offer(bus: &Bus, launch: &Launch) -> Result<Latest<String>, BusError> {
    let mut offer = bus.latest(&topic())?;
    offer.publish("", Time::ZERO, &launch.resolved())?;
    Ok(offer)
}

/// The launch file that the graph on `bus` runs.
///
/// # Errors
/// If the graph does not tell it, as a replay does not.
pub async fn launch_of(bus: &Bus) -> Result<Launch, Ending> {
    let answer = bus.ask(&topic()).await.map_err(broken)?;
    let text = answer.ok_or_else(|| Ending::Failed("the graph's launcher does not answer".into()))?.body;
    Launch::parse(&text, "the graph's launch file", &[]).map_err(|cause| Ending::Failed(cause.to_string()))
}

/// Gives `launch` the name, the seed, `[mac]`, `[phy]` and `[air]` of the graph on `bus`, so that its nodes keep
/// the graph's bound on interference. Says whether any but the name was different.
///
/// # Errors
/// If the graph does not tell its settings, or has other channels.
pub async fn fit_to_graph(bus: &Bus, launch: &mut Launch) -> Result<bool, Ending> {
    let graph = launch_of(bus).await?;
    let band = |launch: &Launch| {
        launch.channels.iter().map(|channel| channel.frequency.to_string()).collect::<Vec<_>>().join(", ")
    };
    if band(launch) != band(&graph) {
        let (own, its) = (band(launch), band(&graph));
        return Err(Ending::Refused(format!("the graph's channels are at {its}, and this file's at {own}")));
    }
    let link = |of: &Launch| (of.seed, of.timing, of.rendezvous, of.access, of.bandwidth, of.air);
    let differs = link(launch) != link(&graph);
    (launch.seed, launch.timing, launch.rendezvous, launch.access, launch.bandwidth, launch.air) =
        link(&graph);
    launch.name = graph.name;
    Ok(differs)
}
