//! Messages, typed topics, the zenoh bus and the recording format of idlehop.
