//! Laws that are not hyper-exponential, in `check` and in a live graph.

use serde_json::Value;

use crate::harness::{Graph, LIGHT, idlehop, stdout};

const LAWS: &[&str] = &[
    "--set",
    "channel.ch1.off={ kind = 'pareto', shape = 0.3, scale = '200ms' }",
    "--set",
    "channel.ch1.on={ kind = 'fixed', length = '100ms' }",
];

#[test]
fn check_states_the_error_of_each_fit_and_warns_only_a_policy_that_needs_it() {
    let check = |args: &[&str]| stdout(idlehop(&["check", "quick"]).args(LAWS).args(args).output().unwrap());
    // The exponential has 1 − 1/e of its periods over before a fixed length of the same mean ends.
    assert!(check(&[]).contains("0.63212"));
    for (policy, warned) in [("generalized", 0), ("bayes", 1)] {
        let report = check(&["--json", "--set", &format!("belief.policy={policy}")]);
        let report: Value = serde_json::from_str(&report).unwrap();
        assert!(report["channels"][0]["off_hed_fit"]["error"].as_f64().unwrap() < 1e-3);
        assert!(report["channels"][1]["off_hed_fit"].is_null());
        let warnings = report["warnings"].as_array().unwrap().iter().map(|warning| warning.as_str().unwrap());
        assert_eq!(warnings.filter(|warning| warning.starts_with("channel.ch1.o")).count(), warned);
    }
}

#[test]
fn a_graph_carries_frames_under_such_laws() {
    let mut graph = Graph::launch("quick", &[LIGHT, LAWS]);
    graph.await_frames();
    assert!(graph.stop()["frames_received"].as_u64() > Some(0));
}
