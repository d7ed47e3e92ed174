//! The daemon's configuration, which is the only thing that defines its rigs.

use std::net::SocketAddr;
use std::path::{Path, PathBuf};

use serde::Deserialize;
use tokio_rustls::rustls::ServerConfig;
use tokio_rustls::rustls::pki_types::pem::PemObject;
use tokio_rustls::rustls::pki_types::{CertificateDer, PrivateKeyDer};

use super::access::{Access, Role};
use crate::api::{DEFAULT_GRPC_ADDRESS, DEFAULT_HTTP_ADDRESS};
use crate::bench::ScenarioFiles;
use crate::catalog::{Loader, built_in, read_file};
use crate::input::{InputError, Mistake, Ordered, Source, Spanned, SpannedExt};
use crate::link::{Rig, parse_address};
use crate::units::Span;

const DEFAULT_VIRTUAL_RUNS: usize = 4;

/// Shorter tokens can be guessed.
const SHORTEST_TOKEN: usize = 16;

pub struct Config {
    pub grpc: SocketAddr,
    pub http: SocketAddr,
    pub data: PathBuf,
    pub rigs: Vec<NamedRig>,
    pub(super) max_virtual_runs: usize,
    pub(super) retention: Retention,
    pub(super) tls: Option<ServerConfig>,
    pub(super) access: Access,
}

#[derive(Clone)]
pub struct NamedRig {
    pub name: String,
    pub rig: Rig,
    /// The rig's file, and its profile's if it has one, as they were when the daemon started.
    pub files: Vec<(String, Source)>,
}

/// What the command line says, which goes before the file.
#[derive(Default)]
pub struct Overrides {
    pub grpc: Option<SocketAddr>,
    pub http: Option<SocketAddr>,
    pub data: Option<PathBuf>,
}

#[derive(Clone, Copy, Debug, Default, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub struct Retention {
    pub runs: Option<std::num::NonZeroUsize>,
    pub age: Option<Span>,
    #[serde(default)]
    pub keep_failures: bool,
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
struct ConfigFile {
    grpc: Option<Spanned<String>>,
    http: Option<Spanned<String>>,
    data: Option<String>,
    max_virtual_runs: Option<usize>,
    rigs: Option<Ordered<Spanned<String>>>,
    #[serde(default)]
    retention: Retention,
    tls: Option<TlsTable>,
    #[serde(default)]
    tokens: Vec<TokenTable>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct TlsTable {
    certificate: Spanned<String>,
    key: Spanned<String>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct TokenTable {
    name: Spanned<String>,
    role: Role,
    file: Option<Spanned<String>>,
    sha256: Option<Spanned<String>>,
}

impl Config {
    pub fn load(source: Option<&Source>, overrides: Overrides) -> Result<Self, InputError> {
        let file: ConfigFile = source.map(|source| source.toml("daemon", 1)).transpose()?.unwrap_or_default();
        let nothing = Source::decode("serve", b"")?;
        let source = source.unwrap_or(&nothing);
        let home = Path::new(source.name()).parent().unwrap_or(Path::new(""));
        let address = |given: Option<SocketAddr>, written: &Option<Spanned<String>>, default: &str| {
            let written = written.clone().unwrap_or_else(|| Spanned::new(0..0, default.to_owned()));
            let parsed = parse_address(written.get_ref()).map_err(|cause| source.locate(written.mistake(cause)))?;
            Ok::<_, InputError>(given.unwrap_or(parsed))
        };
        let config = Self {
            grpc: address(overrides.grpc, &file.grpc, DEFAULT_GRPC_ADDRESS)?,
            http: address(overrides.http, &file.http, DEFAULT_HTTP_ADDRESS)?,
            data: overrides.data.or(file.data.map(|data| home.join(data))).unwrap_or_else(|| "runs".into()),
            rigs: rigs(source, file.rigs.as_deref())?,
            max_virtual_runs: file.max_virtual_runs.unwrap_or(DEFAULT_VIRTUAL_RUNS),
            retention: file.retention,
            tls: file.tls.map(|table| tls(home, &table)).transpose().map_err(|mistake| source.locate(mistake))?,
            access: access(home, &file.tokens).map_err(|mistake| source.locate(mistake))?,
        };
        let exposed = [config.grpc, config.http].into_iter().find(|address| !address.ip().to_canonical().is_loopback());
        match exposed.filter(|_| config.tls.is_none() || config.access.is_open()) {
            Some(address) => Err(InputError::new(
                source.name(),
                format!("{address} is not a loopback address, so it needs both TLS and tokens"),
            )
            .hint("set [tls] and [[tokens]] in the file given to --config")),
            None => Ok(config),
        }
    }
}

/// With no table, the two loopback rigs. `virtual` is always there.
fn rigs(source: &Source, table: Option<&[(Spanned<String>, Spanned<String>)]>) -> Result<Vec<NamedRig>, InputError> {
    let plain = |name: &str| (Spanned::new(0..0, name.to_owned()), Spanned::new(0..0, name.to_owned()));
    let mut listed = table.map_or_else(|| ["loopback-udp", "loopback-serial"].map(plain).to_vec(), <[_]>::to_vec);
    if listed.iter().all(|(name, _)| name.get_ref() != "virtual") {
        listed.push(plain("virtual"));
    }
    let rigs = listed.into_iter().map(|(name, file)| {
        let is_plain = |c: char| c.is_alphanumeric() || matches!(c, '-' | '_' | '.');
        if !(1..=64).contains(&name.get_ref().len()) || !name.get_ref().chars().all(is_plain) {
            return Err(
                source.locate(name.mistake("a rig's name is 1 to 64 letters, digits, dots, dashes and underscores"))
            );
        }
        let mut loader = Loader::default();
        match built_in::named("rig", file.get_ref()) {
            Some(built_in) => loader.set("rig", built_in),
            None => drop(loader.open("rig", source, &file)?),
        }
        let rig = loader.rig()?;
        rig.profile.as_ref().map(|_| loader.wiring(&rig, None)).transpose()?;
        Ok(NamedRig { name: name.into_inner(), rig, files: loader.files })
    });
    rigs.collect()
}

fn tls(home: &Path, TlsTable { certificate, key }: &TlsTable) -> Result<ServerConfig, Mistake> {
    let chain = CertificateDer::pem_file_iter(home.join(certificate.get_ref()))
        .and_then(Iterator::collect::<Result<Vec<_>, _>>);
    let chain =
        chain.map_err(|error| certificate.mistake(format!("this cannot be read as PEM certificates: {error}")))?;
    let secret = PrivateKeyDer::from_pem_file(home.join(key.get_ref()))
        .map_err(|error| key.mistake(format!("this cannot be read as a PEM key: {error}")))?;
    #[allow(
        deprecated,
        reason = "ring has no post-quantum key exchange, but the provider that has needs a large C build"
    )]
    let provider = tokio_rustls::rustls::crypto::ring::default_provider();
    ServerConfig::builder_with_provider(provider.into())
        .with_safe_default_protocol_versions()
        .and_then(|builder| builder.with_no_client_auth().with_single_cert(chain, secret))
        .map_err(|error| certificate.mistake(format!("the certificate and the key cannot be used together: {error}")))
}

fn access(home: &Path, tokens: &[TokenTable]) -> Result<Access, Mistake> {
    let mut access = Access::default();
    for token in tokens {
        let digest = match (&token.file, &token.sha256) {
            (Some(file), None) => {
                let text = read_file(&home.join(file.get_ref())).map_err(|error| file.mistake(error.to_string()))?;
                let secret = text.text().trim();
                if secret.len() < SHORTEST_TOKEN || !secret.bytes().all(|byte| byte.is_ascii_graphic()) {
                    return Err(file
                        .mistake(format!("a token is one word of {SHORTEST_TOKEN} or more ASCII characters"))
                        .hint("make one with `openssl rand -hex 24`"));
                }
                Access::digest(secret)
            }
            (None, Some(digest)) => hex::FromHex::from_hex(digest.get_ref())
                .map_err(|_| digest.mistake("expected 64 hexadecimal digits"))?,
            _ => return Err(token.name.mistake("give a token either a `file` or its `sha256`")),
        };
        if !access.admit(token.name.get_ref(), token.role, digest) {
            return Err(token.name.mistake("this token is the same as another"));
        }
    }
    Ok(access)
}
