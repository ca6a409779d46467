//! A second route to the idle probabilities: the matrix exponential of the chain over all phases.

use idlehop_csa::{ChannelModel, Phase};

type Matrix = Vec<Vec<f64>>;

/// P_OFF,OFF and P_ON,OFF after `t` seconds.
pub fn idle_probabilities(model: &ChannelModel, t: f64) -> (f64, f64) {
    let (off, on) = model.laws().unwrap();
    let (off, on) = (off.phases().unwrap(), on.phases().unwrap());
    let moves = moves(off, on, t);
    let idle_from = |side: &[Phase], rows: &[Vec<f64>]| {
        let time = |phase: &Phase| phase.weight * phase.mean_s;
        let idle =
            side.iter().zip(rows).map(|(phase, row)| time(phase) * row[..off.len()].iter().sum::<f64>());
        idle.sum::<f64>() / side.iter().map(time).sum::<f64>()
    };
    (idle_from(off, &moves[..off.len()]), idle_from(on, &moves[off.len()..]))
}

/// The forward algorithm, from the stationary state. Each step is a time in seconds, then the likelihood
/// of a verdict if the channel is idle and if it is busy. Gives the last idle probability.
pub fn filtered(model: &ChannelModel, steps: &[(f64, (f64, f64))]) -> f64 {
    let (off, on) = model.laws().unwrap();
    let (off, on) = (off.phases().unwrap(), on.phases().unwrap());
    let mut belief: Vec<f64> = off.iter().chain(on).map(|phase| phase.weight * phase.mean_s).collect();
    for &(t, (if_idle, if_busy)) in steps {
        let moves = moves(off, on, t);
        let arriving = |j: usize| belief.iter().zip(&moves).map(|(p, row)| p * row[j]).sum::<f64>();
        belief =
            (0..belief.len()).map(|j| arriving(j) * if j < off.len() { if_idle } else { if_busy }).collect();
    }
    belief[..off.len()].iter().sum::<f64>() / belief.iter().sum::<f64>()
}

/// exp(Qt), OFF phases first.
fn moves(off: &[Phase], on: &[Phase], t: f64) -> Matrix {
    let phases = [off, on].concat();
    let is_off = |i: usize| i < off.len();

    // One jump at most in a step that is 1e-15 of the fastest phase, then doubled up to t. Nothing is
    // subtracted, so even the smallest entries keep their relative accuracy.
    let fastest = phases.iter().map(|phase| phase.mean_s).fold(f64::INFINITY, f64::min);
    let doublings = (t / fastest * 1e15).log2().ceil().max(0.0);
    let step = t / doublings.exp2();
    let entry = |i: usize, j: usize| match is_off(i) == is_off(j) {
        true => f64::from(i == j),
        false => step / phases[i].mean_s * phases[j].weight,
    };
    let mut moves: Matrix =
        (0..phases.len()).map(|i| (0..phases.len()).map(|j| entry(i, j)).collect()).collect();
    for _ in 0..doublings as u32 {
        moves = square(&moves);
    }
    moves
}

/// Squares a stochastic matrix, and keeps each row's sum from drifting off 1.
fn square(matrix: &Matrix) -> Matrix {
    let square_row = |row: &Vec<f64>| {
        let product: Vec<f64> =
            (0..row.len()).map(|j| row.iter().zip(matrix).map(|(p, next)| p * next[j]).sum()).collect();
        let sum: f64 = product.iter().sum();
        product.iter().map(|p| p / sum).collect()
    };
    matrix.iter().map(square_row).collect()
}
