//! Opportunistic spectrum access: a radio link in the gaps that primary users leave.
fn main() {}
