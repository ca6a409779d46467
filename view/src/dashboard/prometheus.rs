//! The metrics in Prometheus's text format. A value that cannot be known is left out.

use idlehop_msgs::{ChannelMetrics, Channels, Summary, TwoWaySummary};

use super::health::{Condition, NodeState, TopicState};

/// A metric's name, what it means, and its value. A name that ends in `_total` is a counter's.
type Metric<T> = (&'static str, &'static str, fn(&T) -> Option<f64>);

fn count(count: impl Into<Option<u64>>) -> Option<f64> {
    count.into().map(|count| count as f64)
}

#[rustfmt::skip]
const RUN: &[Metric<Summary>] = &[
    ("radio_time_seconds_total", "The radio time that is counted.", |s| Some(s.duration_s)),
    ("switches_total", "The transmitter's changes of channel.", |s| count(s.switches)),
    ("frames_sent_total", "Frames that left the antenna, copies included.", |s| count(s.frames_sent)),
    ("frames_withheld_total", "Frames that a listen-only radio waited out.", |s| count(s.frames_withheld)),
    ("frames_received_total", "Distinct frames that arrived.", |s| count(s.frames_received)),
    ("frames_duplicated_total", "Copies that the receiver dropped.", |s| count(s.frames_duplicated)),
    ("frames_collided_total", "Sent frames that overlapped an ON time.", |s| count(s.frames_collided)),
    ("throughput_ratio", "The share of the run that distinct received frames fill.", |s| s.throughput),
    ("throughput_bytes_per_second", "The same as payload.", |s| s.throughput_bps.map(|bits| bits / 8.0)),
    ("collision_ratio", "Collided frames over sent frames.", |s| s.collision_ratio),
    ("search_delay_seconds", "The mean time from a first busy to the next idle.", |s| s.search_delay_s),
    ("longest_interference_seconds", "The longest that a returning PU waited.", |s| s.longest_interference_s),
    ("energy_joules_total", "The transmitter's energy.", |s| Some(s.energy_j)),
    ("switch_energy_joules_total", "The part of it that switches took.", |s| Some(s.switch_energy_j)),
    ("messages_lost_total", "Messages that never reached the recorder.", |s| count(s.messages_lost)),
    ("messages_malformed_total", "Messages that nodes refused.", |s| count(s.messages_malformed)),
    ("messages_dropped_total", "Messages that met a full queue.", |s| count(s.messages_dropped)),
    ("restarts_total", "Restarts of nodes.", |s| count(s.restarts)),
    ("clock_uncertainty_seconds", "The error of a converted time.", |s| Some(s.clock_uncertainty_s)),
    ("gap_seconds_total", "The wall time for which machines were silent.", |s| Some(s.gap_s)),
];

#[rustfmt::skip]
const TWO_WAY: &[Metric<TwoWaySummary>] = &[
    ("goodput_forward_bytes_per_second", "Delivered from tx to rx.", |s| Some(s.goodput_forward_bps? / 8.0)),
    ("goodput_return_bytes_per_second", "Delivered from rx to tx.", |s| Some(s.goodput_return_bps? / 8.0)),
    ("retransmissions_total", "Frames whose data had been sent before.", |s| count(s.retransmissions)),
    ("packets_delivered_total", "Packets that were delivered, either way.", |s| count(s.packets_delivered)),
    ("packets_given_up_total", "Packets that were given up, or met a full queue.", |s| count(s.packets_given_up)),
    ("delay_seconds", "The mean time from queueing a packet to its acknowledgement.", |s| s.delay_s),
    ("longest_delay_seconds", "The longest such time.", |s| s.longest_delay_s),
];

#[rustfmt::skip]
const CHANNEL: &[Metric<ChannelMetrics>] = &[
    ("channel_frequency_hertz", "The channel's centre.", |c| Some(c.frequency_hz)),
    ("channel_pu_busy", "1 while the emulated primary user is ON.", |c| c.pu_busy.map(f64::from)),
    ("channel_idle_probability", "The policy's belief that the channel is idle.", |c| c.p_idle),
    ("channel_windows_total", "Windows that the transmitter sensed.", |c| count(c.sensed)),
    ("channel_idle_windows_total", "Windows that it found idle.", |c| count(c.sensed_idle)),
    ("channel_frames_sent_total", "Frames sent on the channel.", |c| count(c.frames_sent)),
    ("channel_frames_received_total", "Distinct frames received on it.", |c| count(c.frames_received)),
    ("channel_frames_collided_total", "Frames on it that overlapped an ON time.", |c| count(c.frames_collided)),
];

fn label(name: &str, value: &str) -> String {
    format!("{name}=\"{}\"", value.replace('\\', r"\\").replace('"', "\\\"").replace('\n', r"\n"))
}

/// Writes each of `metrics` for all `items`, which `labels` tells apart.
fn families<T>(metrics: &[Metric<T>], items: &[T], labels: impl Fn(&T) -> String) -> String {
    let mut text = String::new();
    for (name, help, value) in metrics {
        let sample = |item| {
            let value = value(item).filter(|value| value.is_finite())?;
            Some(format!("idlehop_{name}{{{}}} {value}\n", labels(item)))
        };
        let samples: String = items.iter().filter_map(sample).collect();
        if !samples.is_empty() {
            let kind = if name.ends_with("_total") { "counter" } else { "gauge" };
            text += &format!("# HELP idlehop_{name} {help}\n# TYPE idlehop_{name} {kind}\n{samples}");
        }
    }
    text
}

pub(super) fn text(
    graph: &str,
    summary: Option<&Summary>,
    channels: &Channels,
    nodes: &[NodeState<'_>],
    topics: &[TopicState<'_>],
) -> String {
    let of_node: [Metric<NodeState<'_>>; 2] = [
        ("node_up", "1 while the node's heartbeats arrive.", |node| {
            Some(matches!(node.condition, Condition::Up | Condition::Waiting).into())
        }),
        ("node_restarts_total", "Restarts of the node.", |node| Some(node.restarts.into())),
    ];
    let of_topic: [Metric<TopicState<'_>>; 1] =
        [("topic_messages_total", "Messages that the dashboard saw.", |topic| count(topic.messages))];
    let graph = label("graph", graph);
    [
        families(RUN, summary.map_or(&[], std::slice::from_ref), |_| graph.clone()),
        families(TWO_WAY, summary.map_or(&[], |summary| summary.two_way.as_slice()), |_| graph.clone()),
        families(CHANNEL, &channels.channels, |channel| {
            format!("{graph},{}", label("channel", &channel.name))
        }),
        families(&of_node, nodes, |node| {
            format!("{graph},{},{}", label("node", node.name), label("machine", node.machine))
        }),
        families(&of_topic, topics, |topic| format!("{graph},{}", label("topic", topic.name))),
    ]
    .concat()
}
