//! A link whose stations take turns.

mod settings;

pub use self::settings::Settings;
