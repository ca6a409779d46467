//! Owns the objects of UHD's C API, and turns its status codes and strings into Rust's.

use std::ffi::{CString, c_char};
use std::ptr;

use uhd_sys as sys;

use crate::RadioError;
use crate::hardware::backend::{Result, Span};

pub(super) type Status = sys::uhd_error::Type;
type Lifecycle<T> = unsafe extern "C" fn(*mut *mut T) -> Status;

/// A kind of object, with UHD's functions that free it and that give its last error.
pub(super) trait Object: Sized {
    const FREE: Lifecycle<Self>;
    const LAST_ERROR: unsafe extern "C" fn(*mut Self, *mut c_char, usize) -> Status;
}

/// An object that UHD makes without arguments.
pub(super) trait Plain: Object {
    const MAKE: Lifecycle<Self>;
}

macro_rules! objects {
    ($($kind:ident: $free:ident, $last_error:ident $(, $make:ident)?;)*) => {$(
        impl Object for sys::$kind {
            const FREE: Lifecycle<Self> = sys::$free;
            const LAST_ERROR: unsafe extern "C" fn(*mut Self, *mut c_char, usize) -> Status = sys::$last_error;
        }
        $(impl Plain for sys::$kind {
            const MAKE: Lifecycle<Self> = sys::$make;
        })?
    )*};
}

objects! {
    uhd_usrp: uhd_usrp_free, uhd_usrp_last_error;
    uhd_tx_metadata_t: uhd_tx_metadata_free, uhd_tx_metadata_last_error;
    uhd_rx_metadata_t: uhd_rx_metadata_free, uhd_rx_metadata_last_error, uhd_rx_metadata_make;
    uhd_async_metadata_t: uhd_async_metadata_free, uhd_async_metadata_last_error, uhd_async_metadata_make;
    uhd_rx_streamer: uhd_rx_streamer_free, uhd_rx_streamer_last_error, uhd_rx_streamer_make;
    uhd_tx_streamer: uhd_tx_streamer_free, uhd_tx_streamer_last_error, uhd_tx_streamer_make;
    uhd_meta_range_t: uhd_meta_range_free, uhd_meta_range_last_error, uhd_meta_range_make;
    uhd_sensor_value_t: uhd_sensor_value_free, uhd_sensor_value_last_error, uhd_sensor_value_make;
    uhd_string_vector_t: uhd_string_vector_free, uhd_string_vector_last_error, uhd_string_vector_make;
}

/// The one owner of a live object.
pub(super) struct Handle<T: Object>(pub *mut T);

// SAFETY: UHD ties no object to a thread, and a `Handle` is neither `Sync` nor `Clone`.
unsafe impl<T: Object> Send for Handle<T> {}

impl<T: Object> Handle<T> {
    /// # Safety
    ///
    /// When `make` succeeds, it must have stored a new object that nothing else owns.
    pub unsafe fn adopt(make: impl FnOnce(*mut *mut T) -> Status) -> Result<Self> {
        let mut object = ptr::null_mut();
        check(make(&mut object))?;
        Ok(Self(object))
    }

    /// Runs a call on the object. Its own error text, unlike the global one, is safe from other threads.
    pub fn call(&self, call: impl FnOnce(*mut T) -> Status) -> Result<()> {
        match call(self.0) {
            sys::uhd_error::UHD_ERROR_NONE => Ok(()),
            // SAFETY: the object is live, and `text` gives a buffer with its length.
            status => Err(failure(status, text(|to, size| unsafe { T::LAST_ERROR(self.0, to, size) }))),
        }
    }

    /// Runs a call that has one result.
    pub fn get<V: Default>(&self, call: impl FnOnce(*mut T, &mut V) -> Status) -> Result<V> {
        let mut value = V::default();
        self.call(|object| call(object, &mut value))?;
        Ok(value)
    }
}

impl<T: Plain> Handle<T> {
    pub fn new() -> Result<Self> {
        // SAFETY: `MAKE` stores a new object through the pointer that it is given.
        unsafe { Self::adopt(|object| T::MAKE(object)) }
    }
}

impl<T: Object> Drop for Handle<T> {
    fn drop(&mut self) {
        // SAFETY: the object is live, and this is its only owner.
        unsafe { T::FREE(&mut self.0) };
    }
}

/// Checks a call that belongs to no object.
pub(super) fn check(status: Status) -> Result<()> {
    match status {
        sys::uhd_error::UHD_ERROR_NONE => Ok(()),
        // SAFETY: `text` gives a buffer with its length.
        _ => Err(failure(status, text(|to, size| unsafe { sys::uhd_get_last_error(to, size) }))),
    }
}

fn failure(status: Status, message: String) -> RadioError {
    let message = message.split_whitespace().collect::<Vec<_>>().join(" ");
    RadioError::Failed(format!("UHD error {status}: {message}"))
}

/// The string that `fill` copies into a buffer of the given length. Empty if it fails.
pub(super) fn text(fill: impl FnOnce(*mut c_char, usize) -> Status) -> String {
    let mut buffer = [0u8; 1024];
    fill(buffer.as_mut_ptr().cast(), buffer.len());
    // UHD does not end a string that fills the buffer.
    let length = buffer.iter().position(|&byte| byte == 0).unwrap_or(buffer.len());
    String::from_utf8_lossy(&buffer[..length]).into_owned()
}

pub(super) fn c_string(text: &str) -> Result<CString> {
    CString::new(text).map_err(|_| RadioError::Unsupported(format!("{text:?} holds a zero byte")))
}

/// The strings that `fill` puts into a live, empty vector.
pub(super) fn strings(
    fill: impl FnOnce(&mut sys::uhd_string_vector_handle) -> Result<()>,
) -> Result<Vec<String>> {
    let mut vector = Handle::<sys::uhd_string_vector_t>::new()?;
    fill(&mut vector.0)?;
    // SAFETY: the vector is live.
    let count = vector.get(|vector, count| unsafe { sys::uhd_string_vector_size(vector, count) })?;
    // SAFETY: the vector is live, the index is within it, and `text` gives a buffer with its length.
    let at = |index| text(|to, size| unsafe { sys::uhd_string_vector_at(vector.0, index, to, size) });
    Ok((0..count).map(at).collect())
}

/// The spans that `fill` puts into a live, empty range.
pub(super) fn spans(fill: impl FnOnce(sys::uhd_meta_range_handle) -> Result<()>) -> Result<Vec<Span>> {
    let ranges = Handle::<sys::uhd_meta_range_t>::new()?;
    fill(ranges.0)?;
    // SAFETY: the range is live.
    let count = ranges.get(|ranges, count| unsafe { sys::uhd_meta_range_size(ranges, count) })?;
    let at = |index| {
        let mut range = sys::uhd_range_t { start: 0.0, stop: 0.0, step: 0.0 };
        // SAFETY: the range is live, and the index is within it.
        ranges.call(|ranges| unsafe { sys::uhd_meta_range_at(ranges, index, &mut range) })?;
        Ok(Span { low: range.start, high: range.stop, step: range.step })
    };
    (0..count).map(at).collect()
}
