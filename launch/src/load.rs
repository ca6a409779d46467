//! From a file or its text to a checked [`Launch`].

use crate::document::{self, Document};
use crate::launch::{KEYS, declare};
use crate::tables::{channel, machine};
use crate::{Launch, LaunchError, graph};

impl Launch {
    /// Reads the file at this path, or else the built-in of this name, and applies each `key=value`.
    ///
    /// # Errors
    /// If a file cannot be read, or anything in it or in `sets` is wrong.
    pub fn load(path_or_builtin: &str, sets: &[String]) -> Result<Self, LaunchError> {
        let launch = read(&document::load(path_or_builtin, sets)?)?;
        for replay in launch.channels.iter().filter_map(|channel| channel.activity.replay.as_ref()) {
            // Of several machines, only that of the PU emulator has to have the file.
            if launch.machines.len() == 1 || replay.path().exists() {
                replay.trace()?;
            }
        }
        Ok(launch)
    }

    /// Reads text that messages will call `origin`. Its paths start from the working directory.
    ///
    /// It opens a trace only for a channel with no laws, which [`Self::resolved`] never writes.
    ///
    /// # Errors
    /// As for [`Self::load`].
    pub fn parse(text: &str, origin: &str, sets: &[String]) -> Result<Self, LaunchError> {
        read(&document::parse(text, origin, sets)?)
    }
}

fn read(document: &Document) -> Result<Launch, LaunchError> {
    let root = document.root()?;
    let mut launch = KEYS.read(&root, |keys| declare(keys, document))?;
    launch.machines = machine::read_all(&root.table("machine")?, &launch.bus)?;
    launch.channels = channel::read_all(&root, &launch)?;
    launch.nodes = graph::read(&root.table("node")?, &launch.machines, launch.channels.len())?;
    if launch.nodes.iter().any(graph::opens_real_device) {
        channel::require_frequencies(&root)?;
    }
    launch.notices = graph::leave_out(&mut launch.nodes, launch.link.is_two_way());
    channel::require_spacing(&root, launch.bandwidth, graph::only_listens(&launch.nodes))?;
    Ok(launch)
}
