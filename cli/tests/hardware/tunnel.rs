//! The built-in `tunnel` between two virtual USRPs, each on a machine of its own.

use crate::harness::{Graph, idlehop, stdout};
use crate::judge::assert_safe_until;
use crate::lab::{FRAME, Lab, PU_ALLOW, SENSE};
use crate::namespaces::{await_tuns, isolated, listed, ping};

sandboxed!(
    ping_crosses_two_usrps_that_each_send_only_after_their_own_idle_window,
    "uhd:type=soapy,",
    |lab| {
        isolated(|| ping_crosses(lab));
    }
);

/// Only the devices, the timing and the machines differ from the built-in's. The judge needs the samples.
fn launch_file(lab: &Lab) -> String {
    let keys = lab.file("keys");
    stdout(idlehop(&["keys"]).arg(&keys).output().unwrap());
    let radio =
        |station, machine| lab.radio(station, &[], &format!("machine = '{machine}'\nallow_transmit = true"));
    let text = format!(
        "include = ['tunnel']\nrecorder.iq = true\nbus.keys = {keys:?}\n\
         machine.desk.endpoint = 'tls/127.0.0.1:7001'\nmachine.roof.endpoint = 'tls/127.0.0.1:7002'\n\
         [mac]\nsense = '{SENSE}ns'\nframe = '{FRAME}ns'\npu_allow = '{PU_ALLOW}ns'\n\
         switch = '30ms'\ntx_mode = '60ms'\nrx_mode = '50ms'\ntimeout = '500ms'\n{}{}",
        radio("tx", "desk"),
        radio("rx", "roof"),
    );
    let path = lab.file("tunnel.launch.toml");
    std::fs::write(&path, text).unwrap();
    path.to_str().unwrap().to_owned()
}

fn ping_crosses(lab: &Lab) {
    let file = launch_file(lab);
    let [mut desk, mut roof] =
        ["desk", "roof"].map(|machine| Graph::launch(&file, &[&["--machine", machine]]));
    await_tuns(&mut desk, 1);
    await_tuns(&mut roof, 1);
    ping("hop-a", "10.77.0.2", 3);
    // The roof may still send once the desk's recorder has stopped, so the judge needs an earlier end.
    let until = lab.log("rx").last("tx").end;
    ping("hop-b", "fd77::1", 1);
    desk.stop();
    assert_eq!(roof.launcher.finish().0, Some(0));
    assert_eq!(listed(), [""; 0]);
    for station in ["tx", "rx"] {
        assert_safe_until(lab, &desk, station, until);
    }
}
