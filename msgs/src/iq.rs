//! Samples on the wire.

use std::borrow::Cow;
use std::fmt;

use base64::prelude::{BASE64_STANDARD, Engine};
use idlehop_radio::Sample;
use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

/// IQ samples. They travel as little-endian 32-bit floats, I before Q, and in JSON as base64 of that.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Iq(pub Vec<Sample>);

impl Iq {
    fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = vec![0; self.0.len() * 8];
        for (slot, sample) in bytes.as_chunks_mut::<8>().0.iter_mut().zip(&self.0) {
            *slot = (u64::from(sample.re.to_bits()) | u64::from(sample.im.to_bits()) << 32).to_le_bytes();
        }
        bytes
    }

    fn from_bytes(bytes: &[u8]) -> Option<Self> {
        let (samples, []) = bytes.as_chunks::<8>() else { return None };
        let sample = |bytes: &[u8; 8]| {
            let bits = u64::from_le_bytes(*bytes);
            Sample::new(f32::from_bits(bits as u32), f32::from_bits((bits >> 32) as u32))
        };
        Some(Self(samples.iter().map(sample).collect()))
    }
}

impl Serialize for Iq {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if serializer.is_human_readable() {
            serializer.serialize_str(&BASE64_STANDARD.encode(self.to_bytes()))
        } else {
            serializer.serialize_bytes(&self.to_bytes())
        }
    }
}

struct IqVisitor;

impl de::Visitor<'_> for IqVisitor {
    type Value = Iq;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("cf32_le samples, 8 bytes each")
    }

    fn visit_bytes<E: de::Error>(self, bytes: &[u8]) -> Result<Iq, E> {
        Iq::from_bytes(bytes).ok_or_else(|| E::invalid_length(bytes.len(), &self))
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Iq, E> {
        self.visit_bytes(&BASE64_STANDARD.decode(text).map_err(E::custom)?)
    }
}

impl<'de> Deserialize<'de> for Iq {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        if deserializer.is_human_readable() {
            deserializer.deserialize_str(IqVisitor)
        } else {
            deserializer.deserialize_bytes(IqVisitor)
        }
    }
}

impl JsonSchema for Iq {
    fn schema_name() -> Cow<'static, str> {
        "Iq".into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        json_schema!({ "type": "string", "contentEncoding": "base64", "description": "cf32_le samples" })
    }
}
