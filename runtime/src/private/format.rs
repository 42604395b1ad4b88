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

    use crate::__private::Variants;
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

    pub fn format_variant<V: Variants>(variant: &V, f: Formatter<'_>) {
        defmt::write!(f, "{=str}", variant.name());
    }

    pub fn format_signals<S: Signals>(signals: &S, f: Formatter<'_>) {
        for (index, port) in (0..usize::MAX).map_while(|index| Some((index, S::port(index)?))) {
            let (gap, name) = (if index == 0 { "" } else { " " }, port.name());
            let value = signals.value(index);
            match (port.variant(value), u8::try_from(value), i32::try_from(value)) {
                (Some(variant), ..) => defmt::write!(f, "{=str}{=str}={=str}", gap, name, variant),
                (_, Ok(byte), _) => defmt::write!(f, "{=str}{=str}={=u8}", gap, name, byte),
                (.., Ok(word)) => defmt::write!(f, "{=str}{=str}={=i32}", gap, name, word),
                _ => defmt::write!(f, "{=str}{=str}={=i128}", gap, name, value),
            }
        }
    }
}
