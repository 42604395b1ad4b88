//! A stack of known size.

/// The recursion of every stage is bounded by a limit. This is ample for all, even unoptimized.
const BYTES: usize = 128 << 20;

/// Runs `work` on a thread of its own, since the caller's stack may be as small as 1 MiB.
pub fn with_room<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    let (mut work, mut result) = (Some(work), None);
    run(&mut || result = work.take().map(|work| work()));
    result.expect("the work ran on one thread or the other")
}

/// Where no thread can be started, the caller's must do.
fn run(work: &mut (dyn FnMut() + Send)) {
    let joined = std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(BYTES).spawn_scoped(scope, &mut *work);
        thread.map(|thread| thread.join())
    });
    match joined {
        Ok(outcome) => outcome.unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
        Err(_) => work(),
    }
}
