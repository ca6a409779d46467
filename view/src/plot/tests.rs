use proptest::prelude::*;

use super::boxes::five_numbers;
use super::*;

fn ticks(axis: Axis, values: &[f64]) -> String {
    let labels: Vec<String> =
        axis.scale(values.iter().copied(), 6.0).ticks.into_iter().map(|tick| tick.1).collect();
    labels.join(" ")
}

/// One figure of each kind, with `text` wherever text can go.
fn figures(text: &str, axis: &Axis, points: &[(f64, f64)]) -> [Figure; 3] {
    let (points, ys) = (|| points.iter().copied(), || points.iter().map(|point| point.1));
    let plot = Plot::new(text, axis.clone(), axis.clone()).rule(1.0, text).with_all([
        Series::line(text, points()).bars(ys()),
        Series::steps(text, points()).band(ys()),
        Series::scatter(text, points()).labels([text]),
    ]);
    [
        plot.draw(),
        BoxPlot::new(text, text, [text], axis.clone()).with(text, [ys().collect()]).draw(),
        HeatMap::new(text, text, [text; 3], text).row(text, points()).draw(),
    ]
}

#[test]
fn ticks_are_round_numbers_that_enclose_the_data() {
    assert_eq!(ticks(Axis::linear(""), &[0.03, 0.97]), "0 0.2 0.4 0.6 0.8 1.0");
    assert_eq!(ticks(Axis::linear("").including(0.0), &[-12.0, -3.0]), "−12 −10 −8 −6 −4 −2 0");
    assert_eq!(ticks(Axis::linear(""), &[0.0, 3e9]), "0 5e8 1.0e9 1.5e9 2.0e9 2.5e9 3.0e9");
    assert_eq!(ticks(Axis::log(""), &[0.3, 0.0, 8.0]), "0.2 0.5 1 2 5 10");
    assert_eq!(ticks(Axis::log(""), &[0.01, 1000.0]), "0.01 0.1 1 10 100 1000");
    assert_eq!(ticks(Axis::log(""), &[1e-9, 1e9]), "1e−9 1e−6 1e−3 1e0 1e3 1e6 1e9");
}

#[test]
fn a_constant_series_sits_in_the_middle_and_an_empty_one_says_so() {
    assert_eq!(ticks(Axis::linear(""), &[5.0, 5.0]), "4.4 4.6 4.8 5.0 5.2 5.4 5.6");
    for figure in figures("", &Axis::linear(""), &[]) {
        assert!(figure.svg().contains(">no data<"));
    }
}

#[test]
fn a_missing_value_breaks_the_line() {
    let points = [0.0, 1.0, f64::NAN, 1.0, 0.0].into_iter().zip(0..).map(|(y, x)| (f64::from(x), y));
    let svg = Plot::new("", Axis::linear(""), Axis::linear("")).with(Series::line("", points)).draw().svg();
    let line = svg.lines().find(|line| line.contains("line c0")).unwrap();
    assert_eq!((line.matches('M').count(), line.matches('L').count()), (2, 2));
}

#[test]
fn a_whisker_stops_short_of_an_outlier() {
    assert_eq!(five_numbers(&[1.0, 2.0, 3.0, 4.0, 5.0, 100.0]), [1.0, 2.25, 3.5, 4.75, 5.0]);
    assert_eq!(five_numbers(&[7.0]), [7.0; 5]);
}

#[test]
fn a_cell_is_shaded_only_if_its_interval_leaves_out_zero() {
    let map = HeatMap::new("", "", ["a", "b"], "").row("", [(-8.0, 1.0), (2.0, 3.0)]);
    let shades = |map: HeatMap| ["solid c0", "solid c1"].map(|class| map.draw().svg().matches(class).count());
    assert_eq!(shades(map.clone()), [0, 1]);
    assert_eq!(shades(map.lower_is_better()), [1, 0]);
}

#[test]
fn a_script_stays_text_and_nothing_has_an_id() {
    let text = "<script>\u{1}\"";
    let svg = Figure::grid(text, &figures(text, &Axis::linear(text), &[(1.0, 2.0)]), 2).svg();
    assert!(svg.contains("&lt;script&gt;&quot;"));
    for banned in ["<script", "\u{1}", " id="] {
        assert!(!svg.contains(banned), "{banned:?} is in {svg}");
    }
}

#[test]
fn a_long_text_keeps_both_of_its_ends() {
    let cut = canvas::fit("runs/a-long-afternoon-on-the-roof-2", 100.0);
    assert_eq!((cut.as_str(), canvas::fit("runs/a", 100.0).as_str()), ("runs/a-l…of-2", "runs/a"));
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: prop::test_runner::RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn any_numbers_give_finite_coordinates(
        points in prop::collection::vec((prop::num::f64::ANY, prop::num::f64::ANY), 0..6),
        log: bool,
    ) {
        let axis = if log { Axis::log("") } else { Axis::linear("") };
        for figure in figures("", &axis, &points) {
            prop_assert!(!figure.body.contains("NaN") && !figure.body.contains("inf"), "{}", figure.body);
        }
    }

    #[test]
    fn ticks_are_few_and_distinct_at_any_scale(exponent in -30.0..30.0_f64, spread in -15.0..9.0_f64, log: bool) {
        let low = 10f64.powf(exponent);
        let axis = if log { Axis::log("") } else { Axis::linear("") };
        let ticks = axis.scale([low, low * (1.0 + 10f64.powf(spread))].into_iter(), 6.0).ticks;
        prop_assert!((2..=10).contains(&ticks.len()), "{ticks:?}");
        prop_assert!(ticks.windows(2).all(|pair| pair[0].0 < pair[1].0 && pair[0].1 != pair[1].1), "{ticks:?}");
    }
}
