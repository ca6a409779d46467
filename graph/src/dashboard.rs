//! Describes a launch file to the dashboard.

use idlehop_launch::{Launch, LaunchError};
use idlehop_view::dashboard::{Node, Setup};

/// What [`Dashboard::start`](idlehop_view::dashboard::Dashboard::start) needs to show a run of `launch`.
///
/// # Errors
/// As for [`Launch::metrics`].
pub fn dashboard_setup(launch: &Launch) -> Result<Setup, LaunchError> {
    let mut setup = Setup::new(&launch.name, launch.metrics()?);
    let facts = [
        ("policy", launch.own_policy().unwrap_or_else(|| launch.policy.to_string())),
        match launch.link.is_two_way() {
            true => ("link", "two-way".into()),
            false => ("rendezvous", format!("{:?}", launch.rendezvous).to_lowercase()),
        },
        ("seed", launch.seed.to_string()),
    ];
    setup.facts = facts.map(|(label, value)| (label.into(), value)).into();
    for node in &launch.nodes {
        let mut shown = Node::new(&node.name, node.kind, node.station, &node.machine);
        shown.enabled = node.enabled;
        setup.nodes.push(shown);
    }
    Ok(setup)
}
