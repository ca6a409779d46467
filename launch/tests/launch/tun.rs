//! The keys of a node of kind `tun`.

use idlehop_launch::{Kind, Launch};

fn tunnel(sets: &[&str]) -> Result<Launch, String> {
    let sets: Vec<String> = sets.iter().map(|&set| set.to_owned()).collect();
    Launch::load("tunnel", &sets).map_err(|error| error.to_string())
}

/// Each enabled tun, as its namespace and addresses.
fn tuns(launch: &Launch) -> Vec<String> {
    let tuns = launch.nodes.iter().filter(|node| node.enabled && node.kind == Kind::Tun);
    let describe = |node: &idlehop_launch::Node| {
        let tun = node.tun.clone().unwrap();
        let addresses = tun.addresses.iter().map(|(address, prefix)| format!("{address}/{prefix}"));
        tun.namespace.into_iter().chain(addresses).collect::<Vec<_>>().join(" ")
    };
    tuns.map(describe).collect()
}

#[test]
fn the_built_in_joins_two_namespaces_over_the_band_of_quick() {
    let launch = tunnel(&[]).unwrap();
    assert_eq!(tuns(&launch), ["hop-a 10.77.0.1/24 fd77::1/64", "hop-b 10.77.0.2/24 fd77::2/64"]);
    assert!(launch.link.is_two_way() && launch.notices.is_empty());
    assert_eq!(launch.warnings(), [""; 0]);
    assert_eq!(
        format!("{:?}", launch.channels),
        format!("{:?}", Launch::load("quick", &[]).unwrap().channels)
    );
    assert_eq!(Launch::parse(&launch.resolved(), "resolved", &[]).unwrap().nodes, launch.nodes);
}

#[test]
fn an_address_with_no_prefix_is_in_an_ordinary_subnet() {
    let launch =
        tunnel(&["node.tx-tun.address=192.168.9.1", "node.rx-tun.address=['fd00::9', '10.0.0.1/31']"]);
    assert_eq!(tuns(&launch.unwrap()), ["hop-a 192.168.9.1/24", "hop-b fd00::9/64 10.0.0.1/31"]);
}

#[test]
fn a_tun_is_left_out_of_a_one_way_link_and_with_its_station() {
    let one_way = tunnel(&["link.mode=one-way", "phy.mode=qpsk"]).unwrap();
    assert!(tuns(&one_way).is_empty());
    assert!(one_way.notices[0].starts_with("left out tx-tun, rx-tun: IP needs"), "{:?}", one_way.notices);
    assert_eq!(tuns(&tunnel(&["node.tx-radio.enabled=false"]).unwrap()), ["hop-b 10.77.0.2/24 fd77::2/64"]);
}

#[test]
fn two_tuns_with_one_namespace_or_address_get_a_warning() {
    for (key, value) in [("namespace", "hop-a"), ("address", "10.77.0.1/16")] {
        let warnings = tunnel(&[&format!("node.rx-tun.{key}={value}")]).unwrap().warnings();
        assert!(
            warnings.concat().contains(&format!("cross the link; give each its own `{key}`")),
            "{warnings:?}"
        );
    }
}

#[test]
fn a_bad_value_is_refused_with_its_key_and_cause() {
    let many = format!("{:?}", (1..=17).map(|host| format!("10.0.0.{host}")).collect::<Vec<_>>());
    for (key, values, cause) in [
        ("interface", &["''", "sixteen-letters-", "'hop%d'", "a/b", "'a b'", "hop:0", "höp"][..], "1 to 15"),
        ("namespace", &["'..'", "../etc", "/run/x", "-n", "\"a\\u0000\""], "1 to 64"),
        ("address", &["10.77.0", "10.77.0.256/24", "roof", "'fe80::1%hop0'", "''"], "no IP address"),
        ("address", &["10.77.0.1/33", "10.77.0.1/0", "10.77.0.1/", "10.0.0.1/255.0.0.0"], "from 1 to 32"),
        ("address", &["'fd77::1/129'"], "from 1 to 128"),
        ("address", &["0.0.0.0", "127.0.0.2/8", "224.0.0.1", "255.255.255.255", "'ff02::1'"], "reserved"),
        ("address", &["[]", &many], "1 to 16 addresses"),
        ("address", &["['10.0.0.1/8', '10.0.0.1/24']"], "given twice"),
    ] {
        for value in values {
            let error = tunnel(&[&format!("node.tx-tun.{key}={value}")]).expect_err(value);
            assert!(error.contains(&format!("node.tx-tun.{key}")) && error.contains(cause), "{error}");
        }
    }
}

#[test]
fn a_tun_needs_its_keys_and_no_other_node_takes_them() {
    for (keys, cause) in [
        ("kind = 'tun'", "needs a `station`"),
        ("kind = 'tun'\nstation = 'tx'\naddress = '10.0.0.1'", "needs an `interface`"),
        ("kind = 'tun'\nstation = 'tx'\ninterface = 'hop0'", "needs an `address`"),
        ("command = ['true']\nnamespace = 'hop-a'", "only a node of kind `tun`"),
    ] {
        let error = Launch::parse(&format!("[[channel]]\n[node.net]\n{keys}"), "lab.toml", &[]).unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
    }
}
