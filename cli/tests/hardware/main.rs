//! Whole graphs through the real libuhd and libSoapySDR, on the devices in `../virtual-radio`.
//!
//!     cargo test --workspace --all-features --test hardware -- --ignored
#![cfg(all(feature = "uhd", feature = "soapy"))]

/// Makes two tests of each scenario, one a driver. Each runs in a network namespace of its own.
macro_rules! on_both_drivers {
    ($($scenario:ident),+ $(,)?) => {$(
        mod $scenario {
            sandboxed!(uhd, "uhd:type=soapy,", super::$scenario);
            sandboxed!(soapy, "soapy:", super::$scenario);
        }
    )+};
}

/// Makes a test of a scenario, whose devices' names start with `$prefix`.
macro_rules! sandboxed {
    ($name:ident, $prefix:literal, $scenario:expr) => {
        #[test]
        #[ignore = "needs the packages in .ci/run, and the right to run `unshare --net`"]
        fn $name() {
            crate::sandbox::run(concat!(module_path!(), "::", stringify!($name)), |folder| {
                $scenario(&crate::lab::Lab::new($prefix, folder));
            });
        }
    };
}

mod builtins;
mod devices;
#[allow(dead_code, reason = "the graph tests use the rest")]
#[path = "../graph/harness.rs"]
mod harness;
mod judge;
mod lab;
mod link;
mod log;
mod models;
mod modules;
#[allow(dead_code, reason = "the graph tests use the rest")]
#[path = "../graph/namespaces.rs"]
mod namespaces;
mod packages;
mod placing;
mod safety;
mod sandbox;
mod sensing;
mod tools;
mod tunnel;
