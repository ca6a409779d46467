//! Builds a built-in node from the launch file, and hands it its devices.

use idlehop_launch::{Device, Launch, Node};
use idlehop_msgs::{Kind, Station};
use idlehop_nodes::{AIR_CLOCK, CAPTURE_CLOCK, Context, NodeError, belief, mac, pu, radio, recorder, sensor};
use idlehop_radio::detector::EnergyDetector;
use idlehop_radio::resample::Layout;
use idlehop_radio::{Hertz, RadioError, Setup};
use idlehop_sim::air::{self, SimRadio};

use crate::{NodeOptions, open_device, timing};

fn setting(cause: impl ToString) -> NodeError {
    NodeError::Setting(cause.to_string())
}

pub(crate) async fn run(
    context: &Context,
    launch: &Launch,
    node: &Node,
    options: &NodeOptions,
) -> Result<(), NodeError> {
    let mut link = launch.link().map_err(setting)?;
    link.ppm = node.tuning.ppm.unwrap_or(0.0);
    let channels = launch.channels.len();
    match (node.kind, node.station) {
        (Kind::Radio, Some(station)) => {
            let device = open(context, launch, node, options, 0).await?;
            let may_transmit = match node.devices[0] {
                Device::Sim => true,
                Device::File(_) => false,
                _ => node.allow_transmit,
            };
            let may_transmit = may_transmit && launch.sends_from(station);
            if let name @ (Device::Uhd(_) | Device::Soapy(_)) = &node.devices[0] {
                if may_transmit {
                    timing::check_transmitter(&*device.radio, launch)
                        .map_err(|cause| setting(format!("{name}: {cause}")))?;
                }
                if station == Station::Rx {
                    timing::check_receiver(&*device.radio, launch);
                }
            }
            radio::run(context, station, link, device, may_transmit).await
        }
        (Kind::Sensor, Some(station)) => {
            sensor::run(context, station, EnergyDetector::new(launch.detector_of(station), channels)).await
        }
        (Kind::Belief, _) => {
            let mut settings = belief::Settings::new(channels, launch.timing);
            settings.guides = launch.rendezvous == mac::Rendezvous::Guided && link.two_way.is_none();
            let mut setup = launch.policy_setup();
            if launch.learns() {
                let names: Vec<_> = launch.channels.iter().map(|channel| channel.name.clone()).collect();
                belief::recover(context.bus(), &names, &mut setup).await?;
                settings.learns = Some(names);
            }
            belief::run(context, launch.policy.build(&setup).map_err(setting)?, settings).await
        }
        (Kind::Mac, Some(station)) => {
            // An `ideal` receiver follows the transmitter's channel. With no transmitter, it has to search.
            let has_transmitter =
                launch.nodes.iter().any(|node| node.enabled && node.station == Some(Station::Tx));
            let rendezvous = if has_transmitter { launch.rendezvous } else { mac::Rendezvous::Cogmac };
            mac::run(context, station, link, rendezvous).await
        }
        (Kind::Pu, _) => {
            let mut primaries = Vec::new();
            let activities = launch.activities(0).map_err(setting)?;
            for (index, (channel, periods)) in launch.channels.iter().zip(activities).enumerate() {
                primaries.push(pu::Primary {
                    device: open(context, launch, node, options, index).await?,
                    frequency: channel.frequency,
                    periods,
                });
            }
            pu::run(context, primaries).await
        }
        (Kind::Recorder, _) => {
            let folder = options.folder.clone().ok_or_else(|| setting("the recorder has no folder"))?;
            let mut files = recorder::Files::new(folder, launch.resolved());
            (files.iq, files.learning) = (launch.record_iq, learning(launch));
            recorder::run(context, launch.metrics().map_err(setting)?, files).await
        }
        #[cfg(target_os = "linux")]
        (Kind::Tun, Some(station)) if let Some(tun) = &node.tun => {
            let mut settings = idlehop_nodes::tun::Settings::new(&tun.interface, tun.addresses.clone());
            (settings.namespace, settings.keeps_namespace) = (tun.namespace.clone(), options.keeps_namespace);
            idlehop_nodes::tun::run(context, station, &link, &settings).await
        }
        (Kind::Air, _) => air::run(context, air_settings(launch)).await,
        (kind, _) => Err(setting(format!("a node of the kind `{kind}` needs a `command`"))),
    }
}

/// What the recorder needs to save the laws that the belief learns. The belief may be disabled in the launch
/// file and run by hand.
fn learning(launch: &Launch) -> Option<recorder::Learning> {
    let beliefs = launch.nodes.iter().filter(|node| node.kind == Kind::Belief && launch.learns());
    let (belief, launch) = (beliefs.min_by_key(|node| !node.enabled)?, launch.clone());
    Some(recorder::Learning::new(&belief.name, move |laws| launch.resolved_with(laws)))
}

/// Every simulated radio, as its node and its index among that node's devices, in the order of the air's ports.
fn simulated_radios(launch: &Launch) -> impl Iterator<Item = (&Node, usize)> {
    let devices = launch
        .nodes
        .iter()
        .filter(|node| node.enabled)
        .flat_map(|node| (0..node.devices.len()).map(move |index| (node, index)));
    devices.filter(|&(node, index)| node.devices[index] == Device::Sim)
}

fn air_settings(launch: &Launch) -> air::Settings {
    let offset = |(node, _): (&Node, usize)| {
        if node.station == Some(Station::Tx) { launch.air.carrier_offset } else { Hertz(0.0) }
    };
    let mut settings = air::Settings::new(launch.bandwidth, simulated_radios(launch).map(offset).collect());
    settings.seed = launch.seed;
    settings.snr_db = launch.air.snr_db;
    settings.delay = launch.air.delay;
    settings.echoes = launch.echoes.clone();
    settings.doppler = launch.air.doppler;
    settings.leakage_db = launch.air.leakage_db;
    settings.channels = launch.channels.iter().map(|channel| channel.frequency).collect();
    settings.speed = launch.air.speed;
    for (sender, (_, index)) in
        simulated_radios(launch).enumerate().filter(|(_, (node, _))| node.kind == Kind::Pu)
    {
        let Some(station) = launch.channels[index].hidden_from else { continue };
        let deaf = simulated_radios(launch).position(|(node, _)| node.station == Some(station));
        settings.hidden.extend(deaf.map(|receiver| (sender, receiver)));
    }
    settings
}

/// Opens the node's device at `index`.
async fn open(
    context: &Context,
    launch: &Launch,
    node: &Node,
    options: &NodeOptions,
    index: usize,
) -> Result<radio::Device, NodeError> {
    let rate = idlehop_radio::modem::sample_rate(launch.bandwidth);
    let device = node.devices[index].clone();
    let channels = if node.kind == Kind::Pu { &launch.channels[index..=index] } else { &launch.channels[..] };
    let mut setup =
        Setup::new(rate, launch.bandwidth, channels.iter().map(|channel| channel.frequency).collect());
    setup.wideband = launch.sensor.wideband && node.station == Some(Station::Tx);
    if device == Device::Sim {
        let port =
            simulated_radios(launch).position(|(other, place)| (&other.name, place) == (&node.name, index));
        let port = port.ok_or_else(|| {
            setting(format!("{} is not enabled, so the air has no place for it", node.name))
        })?;
        let mut radio = SimRadio::new(context, port, rate)?;
        if let Some(width) = node.tuning.rate {
            radio.limit_to(Layout::new(&setup, width, None));
        }
        return Ok(radio::Device { radio: Box::new(radio), clock: AIR_CLOCK.into() });
    }
    setup.tuning = node.tuning.clone();
    setup.receives = node.kind != Kind::Pu;
    setup.transmits = node.allow_transmit && node.station.is_none_or(|station| launch.sends_from(station));
    setup.origin = options.origin;
    setup.speed = launch.air.speed;
    // Opening a device resets its clock, so the clock's name changes with every restart of the node.
    let clock = match device {
        Device::File(_) => CAPTURE_CLOCK.into(),
        _ => format!("{}/{index}#{}", node.name, std::process::id()),
    };
    // Loading firmware takes a while, and the heartbeat must go on.
    let opening = tokio::task::spawn_blocking(move || open_device(&device, &setup));
    let opened =
        context.unless_stopped(opening).await.ok_or(RadioError::Failed("the node is stopping".into()))?;
    let radio = opened.map_err(|crash| NodeError::Other(crash.to_string()))??;
    Ok(radio::Device { radio, clock })
}
