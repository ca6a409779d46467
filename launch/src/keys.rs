//! The folder of keys for mutual TLS: making one, and reading it.

use std::fs::{self, DirBuilder, OpenOptions};
use std::io::{self, Read, Write};
use std::os::unix::fs::{DirBuilderExt, OpenOptionsExt};
use std::path::{Path, PathBuf};

use idlehop_msgs::Keys;
use rcgen::ExtendedKeyUsagePurpose::{ClientAuth, ServerAuth};
use rcgen::{BasicConstraints, CertificateParams, CertifiedIssuer, DnType, IsCa, KeyPair, KeyUsagePurpose};

use crate::decode_text;

const AUTHORITY: &str = "ca.pem";
const CERTIFICATE: &str = "cert.pem";
const KEY: &str = "key.pem";
const CLIENT: &str = "zenoh.json5";
const LONGEST_FILE: u64 = 1 << 20;

/// Why keys cannot be made or read.
#[derive(Debug, thiserror::Error)]
#[error("{}: {cause}", path.display())]
pub struct KeysError {
    path: PathBuf,
    cause: String,
}

fn at<E: ToString>(path: &Path) -> impl Fn(E) -> KeysError {
    move |cause| KeysError { path: path.into(), cause: cause.to_string() }
}

/// Makes new keys in `folder`. Their certificate also names `hosts`, for clients that check names.
///
/// # Errors
/// If the folder already has keys, or cannot be written.
pub fn create(folder: &Path, hosts: &[String]) -> Result<(), KeysError> {
    let keys = generate(hosts).map_err(at(folder))?;
    let client = keys.client_configuration();
    let files =
        [(AUTHORITY, &keys.authority), (CERTIFICATE, &keys.certificate), (KEY, &keys.key), (CLIENT, &client)];
    if let Some((name, _)) = files.iter().find(|(name, _)| folder.join(name).exists()) {
        return Err(at(&folder.join(name))(
            "it exists, and keys are never overwritten: choose another folder",
        ));
    }
    DirBuilder::new().recursive(true).mode(0o700).create(folder).map_err(at(folder))?;
    for (done, (name, text)) in files.iter().enumerate() {
        let path = folder.join(name);
        let file = OpenOptions::new().write(true).create_new(true).mode(0o600).open(&path);
        if let Err(cause) = file.and_then(|mut file| file.write_all(text.as_bytes())) {
            // Half a set is of no use, and would stand in the way of a second try.
            files[..=done].iter().for_each(|(name, _)| drop(fs::remove_file(folder.join(name))));
            return Err(at(&path)(cause));
        }
    }
    Ok(())
}

/// The authority's own key is dropped here, so it can never sign for anyone else.
fn generate(hosts: &[String]) -> Result<Keys, rcgen::Error> {
    let mut authority = CertificateParams::default();
    authority.distinguished_name.push(DnType::CommonName, "idlehop authority");
    authority.is_ca = IsCa::Ca(BasicConstraints::Constrained(0));
    authority.key_usages = vec![KeyUsagePurpose::KeyCertSign];
    let authority = CertifiedIssuer::self_signed(authority, KeyPair::generate()?)?;

    let mut member = CertificateParams::new([&["localhost".to_owned()], hosts].concat())?;
    member.distinguished_name.push(DnType::CommonName, "idlehop");
    member.extended_key_usages = vec![ServerAuth, ClientAuth];
    member.use_authority_key_identifier_extension = true;
    let key = KeyPair::generate()?;
    let certificate = member.signed_by(&key, &authority)?.pem();
    Ok(Keys { authority: authority.pem(), certificate, key: key.serialize_pem() })
}

/// Reads the keys in `folder`.
///
/// # Errors
/// If a file is missing, or is not what its name says.
pub fn read(folder: &Path) -> Result<Keys, KeysError> {
    let pem = |name: &str, label: &str| {
        let (path, mut bytes) = (folder.join(name), Vec::new());
        let read = fs::File::open(&path).and_then(|file| file.take(LONGEST_FILE).read_to_end(&mut bytes));
        read.map_err(|cause| match cause.kind() {
            io::ErrorKind::NotFound => at(&path)(
                "there is no such file: run `idlehop keys` once, and copy its folder to each machine"
                    .to_owned(),
            ),
            _ => at(&path)(cause.to_string()),
        })?;
        let text = decode_text(&bytes).map_err(at(&path))?;
        let has = |edge: &str| text.lines().any(|line| line.trim().starts_with(edge) && line.contains(label));
        if has("-----BEGIN ") && has("-----END ") {
            Ok(text.lines().flat_map(|line| [line.trim(), "\n"]).collect())
        } else {
            Err(at(&path)(format!("it holds no {} in PEM form", label.to_lowercase())))
        }
    };
    Ok(Keys {
        authority: pem(AUTHORITY, "CERTIFICATE")?,
        certificate: pem(CERTIFICATE, "CERTIFICATE")?,
        key: pem(KEY, "PRIVATE KEY")?,
    })
}
