//! Runs a test where drivers find the virtual radio, and where their discovery reaches no network.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::OnceLock;

const INSIDE: &str = "IDLEHOP_TEST_SANDBOX";

/// Starts this program again in a new network namespace, for the one test at `path`, which calls `test`.
pub fn run(path: &str, test: impl FnOnce()) {
    if std::env::var_os(INSIDE).is_some() {
        let up =
            crate::harness::stdout(Command::new("ip").args(["-o", "link", "show", "up"]).output().unwrap());
        assert!(up.lines().all(|link| link.contains("LOOPBACK")), "refusing to run beside a network:\n{up}");
        return test();
    }
    let (_crate, name) = path.split_once("::").unwrap();
    let output = Command::new("unshare")
        .args((!nix::unistd::geteuid().is_root()).then_some("--map-root-user"))
        .args(["--net", "sh", "-c", r#"ip link set lo up && exec "$@""#, "sh"])
        .arg(std::env::current_exe().unwrap())
        .args(["--ignored", "--nocapture", "--exact", name])
        .env(INSIDE, "1")
        .env("SOAPY_SDR_PLUGIN_PATH", modules())
        .output()
        .expect("`unshare` is not installed");
    let printed = String::from_utf8_lossy(&output.stdout) + String::from_utf8_lossy(&output.stderr);
    print!("{printed}");
    assert!(output.status.success() && printed.contains("ok. 1 passed"), "it failed in its namespace");
}

/// The folder with the virtual radio's module, built once a run.
fn modules() -> &'static Path {
    static FOLDER: OnceLock<PathBuf> = OnceLock::new();
    FOLDER.get_or_init(|| {
        let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("virtual-radio");
        std::fs::create_dir_all(&folder).unwrap();
        // Another run may have the module loaded, so it is replaced and never written over.
        let draft = folder.with_extension(std::process::id().to_string());
        let output = Command::new("g++")
            .args(["-std=c++17", "-O2", "-Wall", "-Wextra", "-Werror", "-shared", "-fPIC"])
            .arg(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/virtual-radio/device.cpp"))
            .args(["-lSoapySDR", "-o"])
            .arg(&draft)
            .output();
        crate::harness::stdout(output.expect("`g++` is not installed"));
        std::fs::rename(draft, folder.join("libidlehop.so")).unwrap();
        folder
    })
}
