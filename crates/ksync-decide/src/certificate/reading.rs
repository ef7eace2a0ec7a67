//! Reading a stored certificate.

use std::fmt;

use ksync_automata::System;
use ksync_automata::format::{Cause, decode, spell_json_like};

use super::Certificate;

/// Why some bytes are not a [`Certificate`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ReadCertificateError(String);

impl fmt::Display for ReadCertificateError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "this is not a certificate: {}", self.0)
    }
}

impl std::error::Error for ReadCertificateError {}

impl Certificate {
    /// Reads the JSON of a certificate that should be about this system, even if an editor has saved it in another
    /// encoding, or with its accents decomposed. It is not [checked](Certificate::check) yet.
    ///
    /// # Errors
    /// If the bytes are not text, or the text is not a certificate.
    pub fn read(bytes: &[u8], system: &System) -> Result<Self, ReadCertificateError> {
        let text = decode(bytes).ok_or_else(|| ReadCertificateError(Cause::NotText.to_string()))?;
        let text = text.trim_end_matches('\x1a');

        let processes = system.processes().map(|id| system.process(id));
        let states = processes.clone().flat_map(|process| process.states().map(|state| process.state_name(state)));
        let labels = system.labels().flat_map(|label| [system.label(label), system.label_text(label)]);
        let channels = system.network().channels.iter().map(|channel| &channel.name);
        let names = processes.map(|process| process.name()).chain(states).chain(labels).chain(channels);
        let respelt = spell_json_like(text, names.map(|name| &**name));
        serde_json::from_str(respelt.as_deref().unwrap_or(text))
            .map_err(|cause| ReadCertificateError(cause.to_string()))
    }
}
