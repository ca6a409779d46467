//! Channel selection inside somebody else's radio: `idlehop-csa` alone, with no bus and no async.
//!
//! `cargo run -p idlehop-csa --example own_radio`

use std::error::Error;

use idlehop_csa::{
    Activity, Advice, ChannelId, ChannelModel, Law, Occupancy, PolicyKind, PolicySetup, Time, Timing, Verdict,
};

fn main() -> Result<(), Box<dyn Error>> {
    let timing = Timing::default();
    let band = vec![
        ChannelModel::new(Law::pareto(0.6, 2.0)?, Law::exponential(3.0)?),
        ChannelModel::new(Law::exponential(1.0)?, Law::exponential(6.0)?),
        ChannelModel::new(Law::exponential(8.0)?, Law::fixed(2.0)?),
    ];
    for kind in [PolicyKind::RoundRobin, PolicyKind::Generalized] {
        let mut policy = kind.build(&PolicySetup::new(band.clone(), timing))?;
        // These stand in for the air. A real radio asks its energy detector.
        let draw = |(model, id)| Activity::new(model, 1, 0, ChannelId(id)).peekable();
        let mut air: Vec<_> = band.iter().zip(0..).map(draw).collect();

        let (mut channel, mut at) = (ChannelId(0), Time::ZERO + timing.sense);
        let (mut sent, mut switches) = (0, 0);
        while at < Time::from_secs_f64(3600.0) {
            let periods = &mut air[channel.index()];
            while periods.next_if(|period| period.end <= at).is_some() {}
            let busy = periods.peek().is_some_and(|period| period.busy);
            let state = if busy { Occupancy::Busy } else { Occupancy::Idle };
            match policy.advise(Verdict { channel, at, state }) {
                Advice::Send { frames } => {
                    sent += frames;
                    at += timing.cycle(frames);
                }
                Advice::Sense { channel: next, after } => {
                    at += after + timing.sense;
                    if next != channel {
                        (channel, switches) = (next, switches + 1);
                        at += timing.switch;
                    }
                }
                other => return Err(format!("only slotted access advises {other:?}").into()),
            }
        }
        println!("{kind}: {sent} frames and {switches} switches in an hour");
    }
    Ok(())
}
