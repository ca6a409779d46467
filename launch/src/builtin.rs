//! The launch files that ship inside the program.

macro_rules! builtins {
    ($($name:literal),*) => {
        &[$(($name, include_str!(concat!("../builtin/", $name, ".launch.toml")))),*]
    };
}

const BUILTINS: &[(&str, &str)] = builtins![
    "demo",
    "quick",
    "testbed",
    "crowded",
    "uneven",
    "mixed",
    "noisy",
    "dongle",
    "two-usrps",
    "usrp-testbed",
    "tunnel"
];

/// The text of the built-in launch file of this name.
pub fn builtin(name: &str) -> Option<&'static str> {
    BUILTINS.iter().find(|(known, _)| *known == name).map(|&(_, text)| text)
}

/// The names that [`builtin`] knows.
pub fn builtin_names() -> Vec<&'static str> {
    BUILTINS.iter().map(|&(name, _)| name).collect()
}
