//! Energy detection.
