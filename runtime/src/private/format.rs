//! How generated types print.
//!
//! Generated code calls `defmt_format!` whatever the features, so it is the same text with and
//! without `defmt`, and the user's crate needs no feature of its own.

use core::fmt;

pub use crate::__defmt_format as defmt_format;
use crate::{Controller, Monitor};

#[cfg(feature = "defmt")]
pub use with_defmt::*;

pub fn debug_monitor<M: Monitor>(monitor: &M, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    f.debug_struct("Monitor")
        .field("verdict", &monitor.verdict())
        .field("broken", &monitor.broken())
        .field("observed", &monitor.observed())
        .finish_non_exhaustive()
}

pub fn debug_controller<C: Controller>(controller: &C, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    f.debug_struct("Controller")
        .field("assumption_broken", &controller.assumption_broken())
        .finish_non_exhaustive()
}

#[cfg(not(feature = "defmt"))]
#[doc(hidden)]
#[macro_export]
macro_rules! __defmt_format {
    ($type:ty, $function:ident) => {};
}

#[cfg(feature = "defmt")]
mod with_defmt {
    pub use defmt::{Format, Formatter};

    use crate::{Signals, Statement};

    #[doc(hidden)]
    #[macro_export]
    macro_rules! __defmt_format {
        ($type:ty, $function:ident) => {
            impl $crate::__private::Format for $type {
                fn format(&self, f: $crate::__private::Formatter<'_>) {
                    $crate::__private::$function(self, f);
                }
            }
        };
    }

    pub fn format_statement<S: Statement>(statement: &S, f: Formatter<'_>) {
        defmt::write!(f, "{=str}", statement.name());
    }

    pub fn format_signals<S: Signals>(signals: &S, f: Formatter<'_>) {
        for (index, name) in S::NAMES.iter().enumerate() {
            let gap = if index == 0 { "" } else { " " };
            defmt::write!(f, "{=str}{=str}={=u8}", gap, name, signals.level(index).into());
        }
    }
}
