//! The simulated air and radio of idlehop.
