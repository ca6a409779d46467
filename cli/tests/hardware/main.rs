//! Whole graphs through the real libuhd and libSoapySDR, on the device in `../virtual-radio`.
//!
//!     cargo test --workspace --all-features --test hardware -- --ignored
#![cfg(all(feature = "uhd", feature = "soapy"))]

/// Makes two tests of each scenario, one a driver. Each runs in a network namespace of its own.
macro_rules! on_both_drivers {
    ($($scenario:ident),+ $(,)?) => {$(
        mod $scenario {
            on_both_drivers!(@test $scenario, uhd, "uhd:type=soapy,");
            on_both_drivers!(@test $scenario, soapy, "soapy:");
        }
    )+};
    (@test $scenario:ident, $driver:ident, $prefix:literal) => {
        #[test]
        #[ignore = "needs g++, iproute2, libsoapysdr-dev, uhd-soapysdr and the right to run `unshare --net`"]
        fn $driver() {
            crate::sandbox::run(concat!(module_path!(), "::", stringify!($driver)), || {
                super::$scenario(&crate::lab::Lab::new($prefix));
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
mod safety;
mod sandbox;
mod tools;
