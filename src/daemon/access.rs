//! Tokens and roles, for gRPC and HTTP alike.

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use serde::Deserialize;
use sha2::{Digest, Sha256};
use subtle::ConstantTimeEq;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Role {
    Viewer,
    Operator,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Denial {
    #[error("this needs a valid token")]
    Unknown,
    #[error("this needs an operator's token")]
    Viewer,
}

struct Token {
    name: String,
    role: Role,
    digest: [u8; 32],
}

/// With no tokens, which only loopback allows, everyone is an operator.
#[derive(Default)]
pub struct Access(Vec<Token>);

impl Access {
    pub fn digest(token: &str) -> [u8; 32] {
        Sha256::digest(token).into()
    }

    /// Tells whether the token is new.
    pub fn admit(&mut self, name: &str, role: Role, digest: [u8; 32]) -> bool {
        let is_new = self.0.iter().all(|token| token.digest != digest);
        self.0.push(Token { name: name.to_owned(), role, digest });
        is_new
    }

    pub fn is_open(&self) -> bool {
        self.0.is_empty()
    }

    /// Gives the caller's name. The header is `Bearer TOKEN` or, from a browser, `Basic` with the token as password.
    pub fn check(&self, authorization: Option<&str>, needed: Role) -> Result<&str, Denial> {
        if self.is_open() {
            return Ok("local");
        }
        let digest = authorization.and_then(secret).map(|secret| Self::digest(&secret));
        let outcome = match self.0.iter().find(|token| digest.is_some_and(|digest| digest.ct_eq(&token.digest).into()))
        {
            Some(token) if token.role >= needed => Ok(token.name.as_str()),
            Some(_) => Err(Denial::Viewer),
            None => Err(Denial::Unknown),
        };
        outcome.inspect_err(|_| super::metrics::count_denial())
    }
}

fn secret(authorization: &str) -> Option<String> {
    let (scheme, credentials) = authorization.trim().split_once(' ')?;
    match scheme.to_ascii_lowercase().as_str() {
        "bearer" => Some(credentials.trim().to_owned()),
        "basic" => Some(
            String::from_utf8(BASE64_STANDARD.decode(credentials.trim()).ok()?).ok()?.split_once(':')?.1.to_owned(),
        ),
        _ => None,
    }
}
