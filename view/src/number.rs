//! Numbers for people to read.

/// Places after the point that show `digits` significant digits of `value`.
fn places(value: f64, digits: i32) -> usize {
    if value == 0.0 { 0 } else { (digits - 1 - value.abs().log10().floor() as i32).clamp(0, 15) as usize }
}

/// `value` with this many significant digits, or all of those before the point.
pub fn significant(value: f64, digits: u8) -> String {
    format!("{value:.*}", places(value, digits.into()))
}

/// `mean ± half_width`, with as many digits as the interval earns.
pub fn with_interval(mean: f64, half_width: Option<f64>) -> String {
    match half_width {
        None => significant(mean, 4),
        Some(half_width) if half_width <= 1e-9 * mean.abs() => format!("{} ± 0", significant(mean, 4)),
        Some(half_width) => {
            let places = places(half_width, 2);
            format!("{mean:.places$} ± {half_width:.places$}")
        }
    }
}

/// `count` with the right one of two nouns.
pub(crate) fn counted(count: u64, one: &str, many: &str) -> String {
    format!("{count} {}", if count == 1 { one } else { many })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_interval_sets_the_digits() {
        assert_eq!(with_interval(0.763_834, Some(0.000_253)), "0.76383 ± 0.00025");
        assert_eq!(with_interval(2893.4, Some(120.3)), "2893 ± 120");
        assert_eq!(with_interval(0.0, Some(0.0)), "0 ± 0");
        assert_eq!(with_interval(0.012_345_6, None), "0.01235");
    }
}
