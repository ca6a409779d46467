//! What a two-way link asks of a launch file.

use idlehop_launch::{Launch, Station};

fn load(text: &str) -> Launch {
    Launch::parse(&format!("include = ['quick']\n{text}"), "test", &[]).unwrap()
}

fn two_way(text: &str) -> Launch {
    load(&format!("link.mode = 'two-way'\n{text}"))
}

#[test]
fn frames_and_turns_that_are_too_short_are_refused_at_their_key() {
    let cases = [
        ("mac.frame = '100us'", "test:3: mac.frame", "for a two-way link, phy.bandwidth must be"),
        ("mac.frame = '0.85ms'", "test:3: mac.frame", "control frame needs 15"),
        ("mac.frame = '6ms'\nmac.pu_allow = '9ms'", "test:4: mac.pu_allow", "may last only 6ms"),
    ];
    for (text, place, cause) in cases {
        let launch = two_way(text);
        for error in [launch.check_live().unwrap_err(), launch.two_way_link().unwrap_err()] {
            assert!(error.to_string().contains(place) && error.to_string().contains(cause), "{error}");
        }
    }
}

#[test]
fn settings_that_cannot_have_their_effect_are_warned_of() {
    assert!(load("phy.mode = 'auto'").warnings()[0].contains("stays in bpsk-1/2"));
    assert!(two_way("air.delay = '5ms'").warnings()[0].contains("comes too late"));
    assert_eq!(two_way("phy.mode = 'auto'\nmac.timeout = '1ms'").warnings(), [""; 0]);
}

#[test]
fn a_real_rx_is_held_to_the_rules_of_a_transmitter() {
    const LONE: &str = "channel = [{ frequency = '433MHz' }]\nnode.rx-radio.device = 'uhd'\n";
    let allowed = format!("{LONE}node.rx-radio.allow_transmit = true\n");
    assert!(two_way(LONE).notices.iter().any(|notice| notice.starts_with("rx-radio only listens")));
    assert!(!load(LONE).notices.iter().any(|notice| notice.contains("only listens")));

    let error = two_way(&allowed).check_live().unwrap_err().to_string();
    assert!(error.contains("node.rx-radio.allow_transmit") && error.contains("sensor.floor"), "{error}");
    let measured = two_way(&format!("{allowed}sensor.floor = '-60dB'"));
    let detector = measured.detector_of(Station::Rx);
    assert!(measured.check_live().is_ok() && detector.floor_db == Some(-60.0) && !detector.follows_gain);
}
