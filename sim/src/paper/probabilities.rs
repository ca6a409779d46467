//! P_OFF,OFF and P_ON,OFF against Δt, for HED and for exponential idle times. Nothing here is random.

use idlehop_csa::{IdleCurve, Law};
use idlehop_view::csv;
use idlehop_view::plot::{Axis, Plot, Series};

use super::claim::{Claim, Judgement};
use super::{Experiment, PaperError, Results, Work, bands};

const DUTIES: [f64; 3] = [0.2, 0.5, 0.8];
const LAWS: [&str; 2] = ["HED", "exponential"];
/// Probabilities further apart than this differ.
const APART: f64 = 0.05;
/// Probabilities nearer than this have converged.
const TOGETHER: f64 = 1e-3;

/// P_OFF,OFF and P_ON,OFF, `dt_ms` after the verdict.
fn both(curve: &IdleCurve, dt_ms: f64) -> [f64; 2] {
    [curve.p_off_off(dt_ms / 1e3), curve.p_on_off(dt_ms / 1e3)]
}

pub fn experiment() -> Result<Experiment, PaperError> {
    let heavy = bands::heavy_tail(&bands::builtin("crowded")?);
    let light = Law::exponential(heavy.mean_s())?;
    let mut curves = Vec::new();
    for duty in DUTIES {
        let curve = |off: &Law| bands::at_duty(off.clone(), duty).map(|model| IdleCurve::new(&model));
        curves.push((duty, [curve(&heavy)?, curve(&light)?]));
    }
    let times_ms: Vec<f64> = (-40..=60).map(|step| 10f64.powf(f64::from(step) / 20.0)).collect();

    let last = times_ms[times_ms.len() - 1];

    let mut csv = String::from("duty_cycle,off_law,dt_ms,p_off_off,p_on_off\n");
    let mut plots = ["P_OFF,OFF: idle, Δt after an idle verdict", "P_ON,OFF: idle, Δt after a busy verdict"]
        .map(|title| {
            Plot::new(title, Axis::log("Δt (ms)"), Axis::linear("Probability").including(0.0).including(1.0))
        });
    for (dash, law) in LAWS.into_iter().enumerate() {
        for (colour, (duty, pair)) in curves.iter().enumerate() {
            let points = || times_ms.iter().map(|&dt| (dt, both(&pair[dash], dt)));
            for (dt, [after_idle, after_busy]) in points() {
                let [duty, dt, after_idle, after_busy] =
                    [*duty, dt, after_idle, after_busy].map(|n| n.to_string());
                csv += &(csv::row([&duty, law, &dt, &after_idle, &after_busy]) + "\n");
            }
            // A label at the end of each pair tells the duty cycles apart without their colours.
            let labels = || {
                times_ms
                    .iter()
                    .map(|&dt| if dash == 0 && dt == last { format!("duty {duty}") } else { String::new() })
            };
            let line = |which: usize| {
                let line =
                    Series::line(if colour == 0 { law } else { "" }, points().map(|(dt, p)| (dt, p[which])));
                line.style(colour, dash).labels(labels())
            };
            let [after_idle, after_busy] = plots;
            plots = [after_idle.with(line(0)), after_busy.with(line(1))];
        }
    }

    let gap = |a: [f64; 2], b: [f64; 2]| (a[0] - b[0]).abs().max((a[1] - b[1]).abs());

    let (mut widest, mut left) = (0.0_f64, 0.0_f64);
    for (duty, [heavy, light]) in &curves {
        widest = times_ms.iter().map(|&dt| gap(both(heavy, dt), both(light, dt))).fold(widest, f64::max);
        left = [heavy, light]
            .map(|curve| gap(both(curve, last), [1.0 - duty; 2]))
            .into_iter()
            .fold(left, f64::max);
    }
    let claim = Claim::new(
        "Idle probability, HED against exponential",
        "they differ, then converge",
        format!("up to {widest:.2} apart; within {left:.0e} at {last} ms"),
        Judgement::of_cases([widest > APART, left < TOGETHER]),
    );
    Ok(Experiment {
        name: "probabilities",
        title: "Idle probability against the time since a verdict",
        setup: format!(
            "The heavy-tailed idle times of crowded, and exponential ones of the same mean, with exponential busy \
             times. The curves are exact. They count as different if more than {APART} apart, and as converged \
             within {TOGETHER} of the stationary probability."
        ),
        work: Work::Exact(Results {
            claims: vec![claim],
            panels: plots.iter().map(Plot::draw).collect(),
            csv,
        }),
    })
}
