//! The QPSK modem.
