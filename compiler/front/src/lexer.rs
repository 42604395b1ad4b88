//! The global switch between the lexer of `proc-macro2` and that of rustc.

use std::sync::{Mutex, MutexGuard, PoisonError};

use timing_spec_model::stack;

/// While this lives, `proc-macro2` uses its own lexer even inside a macro. The compiler's lexer
/// gives no positions for text that did not come from the crate.
pub(crate) struct OwnLexer {
    _one_at_a_time: MutexGuard<'static, ()>,
}

impl OwnLexer {
    pub fn start() -> OwnLexer {
        static LOCK: Mutex<()> = Mutex::new(());
        let guard = LOCK.lock().unwrap_or_else(PoisonError::into_inner);
        proc_macro2::fallback::force();
        OwnLexer { _one_at_a_time: guard }
    }
}

impl Drop for OwnLexer {
    fn drop(&mut self) {
        proc_macro2::fallback::unforce();
    }
}

/// [`stack::with_room`], for work that may parse or lower: either can lex text.
pub fn with_room<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    let result = stack::with_room(work);
    // A thread that lexed left `proc-macro2` believing that this is no macro. It must ask again.
    drop(OwnLexer::start());
    result
}
