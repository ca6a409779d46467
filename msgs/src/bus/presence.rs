//! Who is running: a zenoh liveliness token for each node, gone the moment that its process is.

use std::collections::BTreeSet;
use std::time::Duration;

use zenoh::Wait;
use zenoh::sample::SampleKind;

use super::{Bus, BusError, Connection, key};
use crate::NodeInfo;

/// A node's claim to be running. It holds until this is dropped.
#[must_use]
pub struct Presence(#[expect(dead_code, reason = "held for its drop")] zenoh::liveliness::LivelinessToken);

/// The graph and the node that a token's key names.
fn parse(token: &str) -> Option<(String, NodeInfo)> {
    let chunks: Vec<&str> = token.split('/').collect();
    let ["idlehop", graph, "@node", machine, name, kind, pid] = chunks[..] else { return None };
    let kind = serde_json::from_value(kind.into()).ok()?;
    Some((
        key::unescape(graph),
        NodeInfo { name: name.into(), kind, machine: machine.into(), pid: pid.parse().ok()? },
    ))
}

impl Connection {
    /// Every node that this connection reaches, with its graph's name.
    pub async fn nodes(&self) -> Result<Vec<(String, NodeInfo)>, BusError> {
        let replies =
            self.session.liveliness().get("idlehop/*/@node/**").timeout(Duration::from_secs(2)).await?;
        let mut nodes = Vec::new();
        while let Ok(reply) = replies.recv_async().await {
            nodes.extend(reply.result().ok().and_then(|token| parse(token.key_expr())));
        }
        Ok(nodes)
    }
}

impl Bus {
    /// Says that `node` is ready. Whoever sees that also sees the subscriptions made before it.
    pub fn announce(&self, node: &NodeInfo) -> Result<Presence, BusError> {
        let key = self.key(&format!("@node/{}/{}/{}/{}", node.machine, node.name, node.kind, node.pid));
        Ok(Presence(self.session().liveliness().declare_token(key).wait()?))
    }

    /// Returns once each of the nodes called `names` has been announced.
    pub async fn await_nodes(&self, names: &[String]) -> Result<(), BusError> {
        let tokens =
            self.session().liveliness().declare_subscriber(self.key("@node/**")).history(true).await?;
        let mut missing: BTreeSet<&String> = names.iter().collect();
        while !missing.is_empty() {
            let token = tokens.recv_async().await?;
            if let (SampleKind::Put, Some((_, node))) = (token.kind(), parse(token.key_expr())) {
                missing.remove(&node.name);
            }
        }
        Ok(())
    }
}
