//! Both stations in virtual time, under seeded schedules of faults.
//!
//! For a while the bus loses, repeats, delays and reorders messages, nodes restart, devices overflow and
//! stall, and the advice is nonsense. The primary user's rules must hold throughout, and datagrams must
//! arrive again once the faults have stopped.
//!
//! `IDLEHOP_FAULT_SCHEDULES=10000` runs more schedules, and `IDLEHOP_FAULT_SEED=N` starts from another. A
//! two-way link gets a quarter as many.

mod air;
#[path = "../common/mod.rs"]
mod common;
mod device;
mod monitor;
mod one_way;
mod ring;
mod schedule;
mod two_way;

use rayon::prelude::*;

use self::monitor::Seen;

fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |text| text.parse().expect(name))
}

/// Runs `count` schedules, which must all pass, and adds up what happened in them.
fn run_all(count: u64, run: fn(u64) -> Result<Seen, String>) -> Seen {
    let first = setting("IDLEHOP_FAULT_SEED", 0);
    let outcomes: Vec<_> = (first..first + count)
        .into_par_iter()
        .map(|seed| run(seed).map_err(|cause| format!("seed {seed}: {cause}")))
        .collect();
    let failures: Vec<_> = outcomes.iter().filter_map(|outcome| outcome.as_ref().err()).collect();
    assert!(
        failures.is_empty(),
        "{} of {count} failed: {:#?}",
        failures.len(),
        &failures[..failures.len().min(8)]
    );
    outcomes.into_iter().flatten().fold(Seen::default(), |total, seen| total + seen)
}

/// The schedules must reach the guards and `more`, or they would prove nothing.
fn assert_reached(count: u64, seen: Seen, more: &[(&str, usize)]) {
    let guards = [
        ("bursts", seen.bursts),
        ("pieces of advice overruled", seen.overruled),
        ("commands refused", seen.refused),
        ("bursts cut short", seen.cut_short),
        ("frames at the duty limit", seen.at_duty_limit),
        ("restarts", seen.restarts),
    ];
    let reached = [&guards, more].concat();
    println!("{count} schedules: {reached:?}");
    assert!(reached.iter().all(|&(_, times)| times as u64 >= count / 10), "{reached:?}");
}

fn schedules() -> u64 {
    setting("IDLEHOP_FAULT_SCHEDULES", 500)
}

#[test]
fn no_faults_harm_the_primary_user_and_the_link_recovers_from_all() {
    assert_reached(schedules(), run_all(schedules(), one_way::run), &[]);
}

#[test]
fn on_a_two_way_link_both_stations_keep_the_rules_and_account_for_every_packet() {
    // Both stations demodulate all the time, so these take longer.
    let count = schedules().div_ceil(4);
    let seen = run_all(count, two_way::run);
    let packets = [
        ("packets delivered among the faults", seen.delivered),
        ("packets given up", seen.given_up),
        ("frames sent again", seen.resent),
    ];
    assert_reached(count, seen, &packets);
}

#[test]
fn an_undisturbed_two_way_link_loses_no_frame() {
    let count = schedules().div_ceil(20);
    assert!(run_all(count, two_way::run_undisturbed).delivered as u64 > count);
}
