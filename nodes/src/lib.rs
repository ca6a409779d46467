//! The nodes of an idlehop graph.
