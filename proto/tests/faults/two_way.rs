//! A two-way link: packets arrive at most once and in order throughout, and flow again once the faults have
//! stopped.

use std::thread;
use std::time::Duration;

use idlehop_csa::Time;
use idlehop_msgs::Station;
use idlehop_proto::mac::Rendezvous;

use crate::air::Air;
use crate::common::Account;
use crate::monitor::Seen;
use crate::ring::Ring;
use crate::schedule::{Chances, FAULTY, LONGEST_DELAY, Schedule};

/// The link has this long to recover and to empty its queues, beyond the last late message and any wait that it
/// was advised. A channel on which the other station fell silent may be held for 64 bursts.
const RECOVERY: Duration = Duration::from_secs(180);
/// The packets that each station then has to get across, one after the other.
const PACKETS: u64 = 2;

pub fn run(seed: u64) -> Result<Seen, String> {
    run_schedule(&Schedule::draw_two_way(seed))
}

/// The same link with no faults and no primary users. It must lose no frame, or recovery could hide that it does.
pub fn run_undisturbed(seed: u64) -> Result<Seen, String> {
    let mut schedule = Schedule::draw_two_way(seed);
    (schedule.chances, schedule.rendezvous) = (Chances::default(), Rendezvous::Cogmac);
    schedule.primary_users.iter_mut().for_each(Vec::clear);
    let seen = run_schedule(&schedule)?;
    match [seen.resent, seen.cut_short, seen.refused] {
        [0, 0, 0] => Ok(seen),
        counts => Err(format!("{counts:?} frames were sent again, turns cut short and commands refused")),
    }
}

fn run_schedule(schedule: &Schedule) -> Result<Seen, String> {
    let air = Air::default();
    let station = |station| {
        let mut ring = Ring::new(schedule, station, &air, Vec::new());
        let recovered =
            live(&mut ring, schedule, &air).map_err(|cause| format!("at {station:?}, {cause}"))?;
        Ok::<_, String>((recovered, ring.monitor.seen, ring.packets))
    };
    let (tx, rx) = thread::scope(|scope| {
        let rx = scope.spawn(|| station(Station::Rx));
        (station(Station::Tx), rx.join().unwrap())
    });
    let ((tx_recovered, tx_seen, tx), (rx_recovered, rx_seen, rx)) = (tx?, rx?);
    tx.check(&rx, tx_recovered)?;
    rx.check(&tx, rx_recovered)?;
    if !(tx_recovered && rx_recovered || schedule.macs_ignore_limits()) {
        let arrived = |account: &Account| account.received.len();
        let (forward, back) = (arrived(&rx), arrived(&tx));
        return Err(format!("packets did not flow again, after {forward} from tx and {back} from rx"));
    }
    Ok(tx_seen + rx_seen)
}

/// Runs one station, and says whether it got packets across after the faults, and has none left.
fn live(ring: &mut Ring<'_>, schedule: &Schedule, air: &Air) -> Result<bool, String> {
    let (station, calm) = (ring.station, FAULTY + LONGEST_DELAY);
    ring.run_until(calm, |_| false)?;
    // The radio drops whatever such a MAC sends too soon, which may be all its data.
    if schedule.macs_ignore_limits() {
        return Ok(false);
    }
    // A clock that waits for commands has fallen behind the host's. Only the leader knows what it was advised.
    let behind = (Time::ZERO + calm) - ring.device.now;
    let advised = if station == Station::Tx { ring.longest_advised_wait } else { Duration::from_secs(60) };
    let deadline = calm + behind + advised + RECOVERY;
    let is_empty = |ring: &Ring<'_>| ring.queue.as_ref().is_some_and(|queue| queue.packets == 0);
    if !ring.run_until(deadline, |ring| ring.device.now >= Time::ZERO + calm && is_empty(ring))? {
        return Ok(false);
    }
    // A restart of the other station may still be news, and cost a packet.
    let acknowledged = |ring: &Ring<'_>| ring.queue.as_ref().map_or(0, |queue| queue.acknowledged);
    let wanted = acknowledged(ring) + PACKETS;
    while acknowledged(ring) < wanted {
        ring.offer();
        if !ring.run_until(deadline, is_empty)? {
            return Ok(false);
        }
    }
    air.finish(station, ring.device.now);
    ring.run_until(deadline, |_| air.has_other_finished(station))?;
    Ok(true)
}
