//! A one-way link: datagrams must arrive again once the faults have stopped.

use std::time::Duration;

use idlehop_csa::Time;
use idlehop_msgs::Station;

use crate::air::Air;
use crate::monitor::Seen;
use crate::ring::Ring;
use crate::schedule::{FAULTY, LONGEST_DELAY, Schedule};

/// The link has this long to recover, beyond the last late message and any wait that it was advised.
const RECOVERY: Duration = Duration::from_secs(10);
/// The bursts after that, in which the receiver has to find the transmitter.
const BURSTS: usize = 6;

pub fn run(seed: u64) -> Result<Seen, String> {
    let (schedule, air) = (Schedule::draw(seed), Air::default());
    air.pass(Station::Rx, Time::NEVER);
    let mut tx = Ring::new(&schedule, Station::Tx, &air, Vec::new());
    let calm = FAULTY + LONGEST_DELAY;
    tx.run_until(calm, |_| false)?;
    // A clock that waits for commands has fallen behind the host's, and its primary users are still there.
    let behind = (Time::ZERO + FAULTY) - tx.device.now;
    let deadline = calm + behind + tx.longest_advised_wait + RECOVERY;
    tx.run_until(deadline, |tx| tx.device.now >= Time::ZERO + FAULTY)?;
    let (bursts, datagrams) = (tx.monitor.seen.bursts, tx.datagrams_taken);
    if !tx.run_until(deadline, |tx| tx.monitor.seen.bursts > bursts)? {
        return Err("no frame was sent after the faults had stopped".into());
    }
    if !tx.run_until(deadline + RECOVERY * 2, |tx| tx.monitor.seen.bursts > bursts + BURSTS)? {
        return Err("frames stopped again after the faults had".into());
    }

    // The link is one way, so the receiver can run afterwards, on what the transmitter put on the air.
    let (end, seen) = (tx.now.max(tx.device.now - Time::ZERO) + calm + RECOVERY, tx.monitor.seen);
    drop(tx.device);
    let mut rx = Ring::new(&schedule, Station::Rx, &air, tx.positions);
    if !rx.run_until(end, |rx| rx.datagrams_received.last() > Some(&datagrams))? {
        return Err("no datagram arrived after the faults had stopped".into());
    }
    if !rx.datagrams_received.is_sorted() {
        return Err(format!("datagrams arrived out of order: {:?}", rx.datagrams_received));
    }
    Ok(seen)
}
