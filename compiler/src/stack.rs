//! A stack of known size.

/// The recursion of every stage is bounded by a limit. This is ample for all, even unoptimized.
const BYTES: usize = 128 << 20;

/// Runs `work` on a thread of its own, since the caller's stack may be as small as 1 MiB.
pub(crate) fn with_room<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    let mut work = Some(work);
    let spawned = std::thread::scope(|scope| {
        let run = || work.take().map(|work| work());
        let thread = std::thread::Builder::new().stack_size(BYTES).spawn_scoped(scope, run).ok()?;
        thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    });
    // If the thread lexed anything, it left `proc-macro2` believing that this is no macro.
    crate::lexer::redetect_host();
    spawned.or_else(|| work.map(|work| work())).expect("the work ran on one thread or the other")
}
