//! A graph's name inside a zenoh key, where it must stay one plain chunk.

const RESERVED: &str = "%/*$?#@";

pub(super) fn escape(name: &str) -> String {
    name.chars().map(|c| if RESERVED.contains(c) { format!("%{:02X}", c as u8) } else { c.into() }).collect()
}

pub(super) fn unescape(chunk: &str) -> String {
    // `%` goes last, so that it never forms a new escape.
    RESERVED
        .chars()
        .rev()
        .fold(chunk.into(), |name, c| name.replace(&format!("%{:02X}", c as u8), &c.to_string()))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

        #[test]
        fn any_name_is_one_chunk_without_wildcards_and_comes_back(name in "[a2F5é %/*$?#@<=]{1,12}") {
            let chunk = zenoh::key_expr::OwnedKeyExpr::new(escape(&name)).unwrap();
            prop_assert!(!chunk.contains(['/', '*', '@']));
            prop_assert_eq!(unescape(&chunk), name);
        }
    }
}
