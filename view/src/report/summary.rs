//! A run's summary in words, the same on the terminal and in a page.

use idlehop_msgs::{Summary, TwoWaySummary};

use crate::number::counted;

pub(super) fn or_dash<T>(value: Option<T>, show: impl FnOnce(T) -> String) -> String {
    value.map_or_else(|| "-".into(), show)
}

/// What a page must say first if the recorder missed a part of the run.
pub(super) fn shortfall(summary: &Summary) -> Option<String> {
    let cause = match summary.messages_lost {
        0 if summary.gaps.is_empty() => return None,
        0 => format!("A machine was out of the recorder's reach for {:.1} s", summary.gap_s),
        lost => format!("The recorder missed {}", counted(lost, "message", "messages")),
    };
    Some(format!(
        "{cause}. Throughput and the counts may be too low, and the other figures wrong. \
         An empty or flat stretch in a picture may be a hole in the recording."
    ))
}

fn milliseconds(seconds: f64) -> String {
    format!("{:.1} ms", seconds * 1e3)
}

pub(super) fn kilobits(bps: f64) -> String {
    format!("{:.1} kbit/s", bps / 1e3)
}

fn two_way_rows(link: &TwoWaySummary) -> [(&'static str, String); 5] {
    let delay = |(mean, longest)| format!("{}, and at most {}", milliseconds(mean), milliseconds(longest));
    [
        ("goodput, tx to rx", or_dash(link.goodput_forward_bps, kilobits)),
        ("goodput, rx to tx", or_dash(link.goodput_return_bps, kilobits)),
        ("packets delivered", format!("{}, and {} given up", link.packets_delivered, link.packets_given_up)),
        ("retransmissions", counted(link.retransmissions, "frame", "frames")),
        ("packet delay", or_dash(link.delay_s.zip(link.longest_delay_s), delay)),
    ]
}

/// Each figure's name and value. Rare troubles are there only if they happened.
pub fn summary_rows(summary: &Summary) -> Vec<(String, String)> {
    let s = summary;
    let mut rows = vec![
        ("radio time", format!("{:.2} s", s.duration_s)),
        ("frames sent", s.frames_sent.to_string()),
        (
            "frames received",
            or_dash(s.frames_received, |frames| {
                format!("{frames}, and {}", counted(s.frames_duplicated.unwrap_or(0), "copy", "copies"))
            }),
        ),
        (
            "frames collided",
            or_dash(s.frames_collided, |frames| {
                format!("{frames} ({:.1}%)", s.collision_ratio.unwrap_or(0.0) * 100.0)
            }),
        ),
        (
            "throughput",
            or_dash(s.throughput.zip(s.throughput_bps), |(share, bps)| {
                format!("{share:.3} of the time, {}", kilobits(bps))
            }),
        ),
    ];
    rows.extend(s.two_way.iter().flat_map(two_way_rows));
    rows.extend([
        ("switches", format!("{} ({:.2} a second)", s.switches, s.switches_per_s)),
        ("search delay", or_dash(s.search_delay_s, milliseconds)),
        ("longest interference", or_dash(s.longest_interference_s, milliseconds)),
        ("energy", format!("{:.4} J, {:.4} J of it in switches", s.energy_j, s.switch_energy_j)),
        (
            "messages lost",
            match s.messages_lost {
                0 => "0".into(),
                lost => format!("{lost}, so the figures may be too low"),
            },
        ),
        ("restarts", s.restarts.to_string()),
    ]);
    let rare = [
        ("frames withheld (listen-only)", s.frames_withheld),
        ("messages malformed", s.messages_malformed),
        ("messages dropped", s.messages_dropped),
    ];
    rows.extend(
        rare.into_iter().filter(|&(_, count)| count > 0).map(|(name, count)| (name, count.to_string())),
    );
    if s.clock_uncertainty_s > 0.0 {
        rows.push(("clock uncertainty", format!("{:.2} ms", s.clock_uncertainty_s * 1e3)));
    }
    for gap in &s.gaps {
        let (machine, start, length) = (gap.machine.escape_debug(), gap.start_s, gap.length_s);
        rows.push(("gap", format!("nothing from machine {machine} for {length:.1} s, from {start:.1} s on")));
    }
    rows.into_iter().map(|(name, value)| (name.into(), value)).collect()
}

#[cfg(test)]
mod tests {
    use idlehop_msgs::Gap;

    use super::*;

    #[test]
    fn a_loss_or_a_gap_casts_doubt_on_the_figures_and_one_of_a_thing_is_singular() {
        let mut summary = Summary::default();
        let has = |summary: &Summary, value: &str| summary_rows(summary).iter().any(|row| row.1 == value);
        assert_eq!(shortfall(&summary), None);
        (summary.gaps, summary.gap_s) = (vec![Gap::default()], 2.5);
        assert!(shortfall(&summary).unwrap().contains("reach for 2.5 s."));
        (summary.messages_lost, summary.frames_received, summary.frames_duplicated) = (1, Some(5), Some(1));
        assert!(shortfall(&summary).unwrap().starts_with("The recorder missed 1 message."));
        assert!(has(&summary, "1, so the figures may be too low") && has(&summary, "5, and 1 copy"));
    }
}
