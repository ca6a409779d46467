//! The Debian package, unpacked outside the checkout.

use std::process::Command;

use tempfile::TempDir;

use crate::harness::{LIGHT, MAX_SPEED, stdout};

#[test]
#[ignore = "needs dpkg-dev"]
fn the_debian_package_names_its_drivers_has_its_manuals_and_runs_the_demo() {
    let (folder, empty) = (TempDir::new().unwrap(), TempDir::new().unwrap());
    let run = |command: &mut Command| stdout(command.output().unwrap());
    let mut build = Command::new(concat!(env!("CARGO_MANIFEST_DIR"), "/../packaging/build-deb"));
    build.arg(env!("CARGO_BIN_EXE_idlehop")).env("CARGO_TARGET_DIR", folder.path());
    run(build.env("DPKG_DEB_COMPRESSOR_TYPE", "none"));
    let package = folder.path().read_dir().unwrap().next().unwrap().unwrap().path();

    let depends = run(Command::new("dpkg-deb").arg("--field").arg(&package).arg("Depends"));
    assert!(depends.contains("libuhd") && depends.contains("libsoapysdr"), "{depends}");
    run(Command::new("dpkg-deb").arg("--extract").arg(&package).arg(folder.path()));
    let usr = folder.path().join("usr");
    for file in
        ["man/man1/idlehop-topic-echo.1.gz", "bash-completion/completions/idlehop", "doc/idlehop/copyright"]
    {
        assert!(usr.join("share").join(file).is_file(), "{file}");
    }

    let mut demo = Command::new(usr.join("bin/idlehop"));
    demo.args(["launch", "demo", "--duration", "2s", "--dashboard", "0", "--json"])
        .args(LIGHT)
        .args(MAX_SPEED);
    let summary = run(demo.args(["--set", "bus.listen=tcp/127.0.0.1:0"]).current_dir(&empty));
    let summary: serde_json::Value = serde_json::from_str(&summary).unwrap();
    assert!(summary["frames_received"].as_u64() > Some(0), "{summary}");
}
