//! `--sweep key=v1,v2`, and the grid of points that several of them span.

use crate::Failure;

const MAX_POINTS: usize = 10_000;

#[derive(Clone, Debug, PartialEq)]
pub struct Sweep {
    pub key: String,
    values: Vec<String>,
}

/// One value of each swept key.
pub type Point = Vec<(String, String)>;

pub fn parse(text: &str) -> Result<Sweep, String> {
    let (key, list) = text.split_once('=').ok_or("expected KEY=V1,V2, as in mac.pu_allow=1s,3s")?;
    let values = split(list);
    if values.iter().any(String::is_empty) {
        return Err("one of its values is empty".into());
    }
    Ok(Sweep { key: key.trim().into(), values })
}

/// Cuts at the commas that are outside brackets and quotes, since a value may be a whole law.
fn split(list: &str) -> Vec<String> {
    let (mut depth, mut quote) = (0usize, None);
    let separates = |c: char| {
        match (c, quote) {
            (_, Some(open)) => quote = (c != open).then_some(open),
            ('"' | '\'', None) => quote = Some(c),
            ('[' | '{', None) => depth += 1,
            (']' | '}', None) => depth = depth.saturating_sub(1),
            _ => return c == ',' && depth == 0,
        }
        false
    };
    list.split(separates).map(|value| value.trim().to_owned()).collect()
}

/// Every combination, with the last key changing fastest.
pub fn grid(sweeps: &[Sweep]) -> Result<Vec<Point>, Failure> {
    let mut points = vec![Point::new()];
    for (index, Sweep { key, values }) in sweeps.iter().enumerate() {
        if sweeps[..index].iter().any(|earlier| earlier.key == *key) {
            return Err(Failure::Input(format!("--sweep {key} is given twice: list all its values in one")));
        }
        if points.len() * values.len() > MAX_POINTS {
            return Err(Failure::Input(format!(
                "--sweep {key}: a sweep may have at most {MAX_POINTS} points"
            )));
        }
        let extended = |point: &Point, value: &String| [&point[..], &[(key.clone(), value.clone())]].concat();
        points = points.iter().flat_map(|point| values.iter().map(|value| extended(point, value))).collect();
    }
    Ok(points)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn commas_inside_a_law_or_a_string_do_not_separate_values() {
        let sweep = parse("k=1s, {kind=fixed,length=2s},[{weight=1,mean=1s}],'a,b'").unwrap();
        assert_eq!(sweep.values, ["1s", "{kind=fixed,length=2s}", "[{weight=1,mean=1s}]", "'a,b'"]);
    }
}
