//! The built-in `tunnel`: the kernel's own IP crosses the link, and nothing is left behind.

use std::io::{Read, Write};
use std::net::{TcpListener, TcpStream};
use std::process::Command;

use idlehop_msgs::{Station, topics};
use nix::sys::signal::Signal;
use tempfile::tempdir;

use crate::harness::{GIVE_UP, Graph, LIGHT, Process, await_that, idlehop, launch_file, signal, stdout};
use crate::namespaces::{await_tuns, inside, ip, isolated, listed, ping};

const BOTH: [&str; 2] = ["hop-a", "hop-b"];
const NONE: [&str; 0] = [];

fn launch(args: &[&str]) -> Graph {
    let mut graph = Graph::launch("tunnel", &[LIGHT, args]);
    await_tuns(&mut graph, 2);
    graph
}

fn pid_of(graph: &Graph, name: &str) -> Option<u32> {
    graph.nodes().into_iter().find(|(other, _)| other == name).map(|(_, pid)| pid)
}

/// Kills the node, and returns once it has been restarted.
fn kill(graph: &Graph, name: &str) {
    let victim = pid_of(graph, name).unwrap();
    signal(victim, Signal::SIGKILL);
    await_that("the node is back", || pid_of(graph, name).is_some_and(|pid| pid != victim));
}

#[test]
fn checking_and_simulating_the_tunnel_touch_no_interface() {
    let text = stdout(idlehop(&["check", "tunnel", "--set", "link.id=roof"]).output().unwrap());
    assert!(text.contains("rx-tun"), "{text}");
    for part in ["two-way", "roof", "auto", "65536 bytes", "hop0 in hop-b, with 10.77.0.2/24 and fd77::2/64"]
    {
        assert!(text.contains(part) && !text.contains("cogmac"), "{part}: {text}");
    }
    let table = stdout(idlehop(&["sim", "tunnel", "--set", "duration=2s"]).output().unwrap());
    assert!(table.contains("throughput"), "{table}");
}

#[test]
#[ignore = "needs root, iproute2 and ping"]
fn ipv4_and_ipv6_pass_both_ways_and_other_bytes_are_counted_and_dropped() {
    isolated(|| {
        let mut graph = launch(&[]);
        let mut health = graph.echo("graph/health");
        // These cross the air, as the bytes of another program on the link would.
        await_that("the link has carried bytes that are no packet", || {
            graph.put([(topics::outgoing(Station::Tx), &b"E is for IPv4"[..])]);
            health.await_json(|beat| beat["sender"] == "rx-tun")["malformed"] != 0
        });
        ping("hop-a", "-i 0.3 10.77.0.2", 3);
        ping("hop-b", "-i 0.3 fd77::1", 3);
        // In three fragments.
        ping("hop-b", "-s 3000 10.77.0.1", 1);
        ping("hop-a", "127.0.0.1", 1);
        assert_eq!(graph.stop()["restarts"], 0);
        assert_eq!(listed(), NONE);
    });
}

#[test]
#[ignore = "needs root and iproute2"]
fn tcp_carries_a_file_intact_while_each_node_is_killed() {
    const PIECE: u32 = 6000;
    isolated(|| {
        let mut graph = launch(&[]);
        let listener = inside("hop-b", || TcpListener::bind("10.77.0.2:5000").unwrap());
        let mut sender = inside("hop-a", || TcpStream::connect("10.77.0.2:5000").unwrap());
        let (mut receiver, _) = listener.accept().unwrap();
        receiver.set_read_timeout(Some(GIVE_UP)).unwrap();

        let nodes = graph.nodes();
        assert_eq!(nodes.len(), 12);
        for (index, (name, _)) in (0..).zip(&nodes) {
            let scramble = |place: u32| (place.wrapping_mul(0x9e37_79b9) >> 24) as u8;
            let piece: Vec<u8> = (index * PIECE..(index + 1) * PIECE).map(scramble).collect();
            sender.write_all(&piece).unwrap();
            kill(&graph, name);
            let mut arrived = vec![0; piece.len()];
            receiver.read_exact(&mut arrived).unwrap_or_else(|cause| panic!("after {name} died: {cause}"));
            assert!(arrived == piece, "the bytes changed as {name} died");
        }
        drop(sender);
        assert_eq!(receiver.read(&mut [0]).unwrap(), 0);

        let summary = graph.stop();
        // The `pu_allow` of `quick`.
        assert!(summary["longest_interference_s"].as_f64().unwrap() <= 0.110, "{summary}");
        assert_eq!(listed(), NONE);
    });
}

#[test]
#[ignore = "needs root and iproute2"]
fn a_server_can_still_be_reached_once_its_tun_has_been_restarted() {
    isolated(|| {
        let mut graph = launch(&[]);
        let _server = inside("hop-b", || TcpListener::bind("0.0.0.0:5000").unwrap());
        let blows: [fn(u32); 3] = [
            |pid| signal(pid, Signal::SIGTERM),
            |pid| signal(pid, Signal::SIGKILL),
            |_| drop(ip("-n hop-b link delete hop0")),
        ];
        for blow in blows {
            blow(pid_of(&graph, "rx-tun").unwrap());
            await_tuns(&mut graph, 1);
            inside("hop-a", || TcpStream::connect("10.77.0.2:5000").unwrap());
        }
        graph.stop();
        assert_eq!(listed(), NONE);
    });
}

#[test]
#[ignore = "needs root and iproute2"]
fn the_namespaces_are_removed_however_the_run_ends() {
    isolated(|| {
        launch(&["--duration", "300ms"]).summary();
        assert_eq!(listed(), NONE);

        for (blow, status) in [(Signal::SIGTERM, Some(0)), (Signal::SIGKILL, None)] {
            let mut graph = launch(&[]);
            assert_eq!(listed(), BOTH);
            signal(graph.launcher.child.id(), blow);
            assert_eq!(graph.launcher.finish().0, status);
            await_that("the namespaces are gone", || listed().is_empty());
        }

        let mut graph = launch(&["--set", "node.tx-tun.max_restarts=0"]);
        signal(pid_of(&graph, "tx-tun").unwrap(), Signal::SIGKILL);
        assert_eq!(graph.launcher.finish().0, Some(1));
        assert_eq!(listed(), NONE);

        // Loopback has that name, so this start fails after the namespace is made.
        let (status, log) =
            Graph::launch("tunnel", &[&["--set", "node.rx-tun.interface=lo"]]).launcher.finish();
        assert!(status == Some(2) && log.contains("choose another `interface`"), "{log}");
        assert_eq!(listed(), NONE);
    });
}

#[test]
#[ignore = "needs root and iproute2"]
fn a_namespace_that_the_user_made_or_another_launch_uses_is_kept() {
    isolated(|| {
        ip("netns add hop-b");
        let mut first = launch(&[]);
        let (status, log) = Graph::launch("tunnel", &[LIGHT]).launcher.finish();
        assert!(status == Some(2) && log.contains("Another program or launch is using it"), "{log}");

        let beside = ["--set", "node.rx-radio.enabled=false", "--set", "node.tx-tun.interface=hop1"];
        let mut second = Graph::launch("tunnel", &[LIGHT, &beside]);
        await_tuns(&mut second, 1);
        first.stop();
        assert_eq!(listed(), BOTH);
        assert_eq!(ip("-n hop-b -o link").lines().count(), 1);

        ip("-n hop-a link delete hop1");
        await_tuns(&mut second, 1);
        second.stop();
        assert_eq!(listed(), ["hop-b"]);
    });
}

#[test]
#[ignore = "needs root and iproute2"]
fn without_the_privilege_the_launch_stops_and_says_how_to_get_it() {
    let (own_namespace, _folder) = launch_file(
        "include = ['quick']\nlink.mode = 'two-way'\n\
         [node.net]\nkind = 'tun'\nstation = 'tx'\ninterface = 'hop0'\naddress = '10.77.0.1'",
    );
    isolated(|| {
        for (launch, advice) in [("tunnel", "CAP_SYS_ADMIN: run it with `sudo`"), (&own_namespace, "setcap")]
        {
            let (mut command, folder) = (Command::new("setpriv"), tempdir().unwrap());
            command.args([
                "--bounding-set=-net_admin,-sys_admin",
                env!("CARGO_BIN_EXE_idlehop"),
                "launch",
                launch,
            ]);
            let (status, log) = Process::spawn(command.current_dir(&folder)).finish();
            assert!(status == Some(2) && log.contains(advice) && !log.contains("restarting"), "{log}");
            assert_eq!(listed(), NONE);
        }
    });
}
