//! The native module of the Python package. `_idlehop/native.pyi` has its types.

#![cfg(feature = "module")]

mod advice;
mod call;
mod commands;
mod gym;
mod levels;
mod live;
mod policy;

/// The native half of `idlehop`. Use that package instead.
#[pyo3::pymodule]
mod native {
    #[pymodule_export]
    use crate::advice::{Band, SendBurst, SendThenSense, Sense, Verdict};
    #[pymodule_export]
    use crate::commands::{detect, fit, main, predict, simulate};
    #[pymodule_export]
    use crate::gym::{Games, Translator};
    #[pymodule_export]
    use crate::live::{find_launcher, serve};
}
