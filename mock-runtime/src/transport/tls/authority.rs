//! The certificate authority that is made in memory, and what it issues.

use std::collections::BTreeMap;
use std::sync::{Arc, LazyLock, Mutex};

use rcgen::{
    BasicConstraints, CertificateParams, CertifiedIssuer, DnType, ExtendedKeyUsagePurpose, IsCa, KeyPair,
    KeyUsagePurpose, PKCS_ECDSA_P256_SHA256, date_time_ymd,
};
use rustls::crypto::{self, CryptoProvider};
use rustls::pki_types::{CertificateDer, PrivateKeyDer, PrivatePkcs8KeyDer};
use rustls::{ClientConfig, RootCertStore};

use crate::sync::lock;

pub(super) type Identity = (Vec<CertificateDer<'static>>, PrivateKeyDer<'static>);
pub(super) struct Authority(CertifiedIssuer<'static, KeyPair>);

pub(super) static TRUSTED: LazyLock<Authority> = LazyLock::new(|| Authority::new("mock-runtime test CA"));
pub(super) static UNTRUSTED: LazyLock<Authority> =
    LazyLock::new(|| Authority::new("mock-runtime untrusted CA"));

const SOUND: &str = "fixed parameters and a fresh key make a valid certificate and configuration";

/// Named outright, so that the process-wide default is neither needed nor changed.
#[allow(
    deprecated,
    reason = "rustls discourages ring, but the provider has to be the one that the client uses"
)]
pub(super) fn provider() -> Arc<CryptoProvider> {
    #[cfg(not(feature = "tls-ring"))]
    use crypto::aws_lc_rs::default_provider;
    #[cfg(feature = "tls-ring")]
    use crypto::ring::default_provider;

    Arc::new(default_provider())
}

/// Of the curves, RFC 8446 obliges a client to know only P-256, and rcgen's default depends on its version.
fn new_key() -> Result<KeyPair, rcgen::Error> {
    KeyPair::generate_for(&PKCS_ECDSA_P256_SHA256)
}

impl Authority {
    fn new(name: &str) -> Self {
        let mut params = CertificateParams::default();
        params.distinguished_name.push(DnType::CommonName, name);
        params.is_ca = IsCa::Ca(BasicConstraints::Unconstrained);
        params.key_usages = vec![KeyUsagePurpose::KeyCertSign, KeyUsagePurpose::CrlSign];
        Self(new_key().and_then(|key| CertifiedIssuer::self_signed(params, key)).expect(SOUND))
    }

    pub(super) fn issue(
        &self,
        subject: &str,
        names: &[String],
        purpose: ExtendedKeyUsagePurpose,
        expired: bool,
    ) -> Result<Identity, rcgen::Error> {
        let mut params = CertificateParams::new(names)?;
        params.distinguished_name.push(DnType::CommonName, subject);
        // Strict verifiers want both key identifiers, and rcgen writes the subject's only with this.
        params.is_ca = IsCa::ExplicitNoCa;
        params.use_authority_key_identifier_extension = true;
        params.key_usages = vec![KeyUsagePurpose::DigitalSignature];
        params.extended_key_usages = vec![purpose];
        if expired {
            params.not_after = date_time_ymd(2001, 1, 1);
        }
        let key = new_key()?;
        let certificate = params.signed_by(&key, &self.0)?;
        Ok((vec![certificate.der().clone()], PrivatePkcs8KeyDer::from(key.serialize_der()).into()))
    }

    pub(super) fn roots(&self) -> RootCertStore {
        let mut roots = RootCertStore::empty();
        roots.add(self.0.der().clone()).expect(SOUND);
        roots
    }
}

/// The certificate of the CA, as PEM.
#[must_use]
pub fn ca_pem() -> String {
    TRUSTED.0.pem()
}

/// The certificate of the CA, as DER.
#[must_use]
pub fn ca_der() -> CertificateDer<'static> {
    TRUSTED.0.der().clone()
}

/// A client configuration that trusts the CA alone. Each call gives one with an empty session cache.
#[must_use]
pub fn client_config() -> Arc<ClientConfig> {
    let builder =
        ClientConfig::builder_with_provider(provider()).with_safe_default_protocol_versions().expect(SOUND);
    Arc::new(builder.with_root_certificates(TRUSTED.roots()).with_no_client_auth())
}

/// A certificate chain and its key that [`Tls::require_client_cert`](crate::tls::Tls::require_client_cert)
/// accepts, ready for rustls's `with_client_auth_cert`. Every call gives the same.
#[must_use]
pub fn client_identity() -> (Vec<CertificateDer<'static>>, PrivateKeyDer<'static>) {
    static IDENTITY: LazyLock<Identity> = LazyLock::new(|| issue_to_client("mock-runtime test certificate"));
    (IDENTITY.0.clone(), IDENTITY.1.clone_key())
}

/// As [`client_identity`], with a different certificate for each name and the same for the same name. The name
/// is its common name.
#[must_use]
pub fn client_identity_named(name: &str) -> (Vec<CertificateDer<'static>>, PrivateKeyDer<'static>) {
    static IDENTITIES: Mutex<BTreeMap<String, Identity>> = Mutex::new(BTreeMap::new());
    let mut identities = lock(&IDENTITIES);
    let (chain, key) = identities.entry(name.to_owned()).or_insert_with(|| issue_to_client(name));
    (chain.clone(), key.clone_key())
}

fn issue_to_client(subject: &str) -> Identity {
    TRUSTED
        .issue(subject, &["client.test".to_owned()], ExtendedKeyUsagePurpose::ClientAuth, false)
        .expect(SOUND)
}
