//! Launch files and the supervisor of idlehop.
