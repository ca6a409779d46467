//! How a sample is stored, and its value against full scale.

use std::str::FromStr;

use super::error::{Cause, invalid};
use crate::Sample;

/// A sample format, parsed from a SigMF name such as `ci16_le`, or from `cu8`, `cs8`, `cs16` or `cf32`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Datatype {
    complex: bool,
    number: Number,
    big_endian: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Number {
    F64,
    F32,
    I32,
    I16,
    I8,
    U32,
    U16,
    U8,
    /// An RTL-SDR's byte, whose zero lies between 127 and 128.
    Dongle,
}

impl FromStr for Datatype {
    type Err = Cause;

    fn from_str(text: &str) -> Result<Self, Cause> {
        let lower = text.trim().to_ascii_lowercase();
        let (body, order) = lower.split_once('_').unwrap_or((&lower, "le"));
        let (domain, number) = body.split_at_checked(1).unwrap_or_default();
        let number = match number {
            "f64" => Some(Number::F64),
            "f32" => Some(Number::F32),
            "i32" | "s32" => Some(Number::I32),
            "i16" | "s16" => Some(Number::I16),
            "i8" | "s8" => Some(Number::I8),
            "u32" => Some(Number::U32),
            "u16" => Some(Number::U16),
            "u8" => Some(Number::U8),
            _ => None,
        };
        match (domain, number, order) {
            ("c" | "r", Some(number), "le" | "be") => {
                Ok(Self { complex: domain == "c", number, big_endian: order == "be" })
            }
            _ => invalid(format!(
                "unknown datatype {:?}; expected one such as cf32_le, ci16_le or cu8",
                text.chars().take(32).collect::<String>()
            )),
        }
    }
}

impl Datatype {
    /// The same format in a file with no metadata, where unsigned bytes come from an RTL-SDR.
    pub(super) fn raw(self) -> Self {
        if self.number == Number::U8 { Self { number: Number::Dongle, ..self } } else { self }
    }

    /// The bytes in one sample.
    pub(super) fn size(self) -> usize {
        let part = match self.number {
            Number::F64 => 8,
            Number::F32 | Number::I32 | Number::U32 => 4,
            Number::I16 | Number::U16 => 2,
            Number::I8 | Number::U8 | Number::Dongle => 1,
        };
        if self.complex { 2 * part } else { part }
    }

    /// Fills `samples` with those that begin every `stride` of `bytes`.
    pub(super) fn decode(self, bytes: &[u8], stride: usize, samples: &mut [Sample]) {
        const HALF_16: f32 = 32_768.0;
        const HALF_32: f64 = 2_147_483_648.0;
        macro_rules! each {
            ($stored:ty, $scale:expr) => {
                if self.big_endian {
                    self.convert(bytes, stride, samples, |part| $scale(<$stored>::from_be_bytes(part)))
                } else {
                    self.convert(bytes, stride, samples, |part| $scale(<$stored>::from_le_bytes(part)))
                }
            };
        }
        match self.number {
            Number::F64 => each!(f64, |x| x as f32),
            Number::F32 => each!(f32, |x| x),
            Number::I32 => each!(i32, |x| (f64::from(x) / HALF_32) as f32),
            Number::I16 => each!(i16, |x| f32::from(x) / HALF_16),
            Number::I8 => each!(i8, |x| f32::from(x) / 128.0),
            Number::U32 => each!(u32, |x| (f64::from(x) / HALF_32 - 1.0) as f32),
            Number::U16 => each!(u16, |x| f32::from(x) / HALF_16 - 1.0),
            Number::U8 => each!(u8, |x| f32::from(x) / 128.0 - 1.0),
            Number::Dongle => each!(u8, |x| (f32::from(x) - 127.5) / 127.5),
        }
    }

    fn convert<const N: usize>(
        self,
        bytes: &[u8],
        stride: usize,
        samples: &mut [Sample],
        value: impl Fn([u8; N]) -> f32,
    ) {
        let parts = bytes.as_chunks::<N>().0;
        if self.complex && stride == 2 * N {
            // The usual case, in a shape that the compiler vectorizes.
            for (sample, &[re, im]) in samples.iter_mut().zip(parts.as_chunks().0) {
                *sample = Sample::new(value(re), value(im));
            }
            return;
        }
        for (sample, parts) in samples.iter_mut().zip(parts.chunks(stride / N)) {
            *sample = Sample::new(value(parts[0]), if self.complex { value(parts[1]) } else { 0.0 });
        }
    }
}
