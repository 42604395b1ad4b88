//! Keeps track of where a recording stops and goes on.

use crate::trace::instant::Place;
use crate::trace::source::Cause;

#[derive(Default)]
pub struct Holes {
    pub count: u64,
    /// Why the first came about, where it starts, and where it ends.
    first: Option<(Cause, Place, Place)>,
    /// Why and where the recording has stopped, until it goes on.
    open: Option<(Cause, Place)>,
}

impl Holes {
    pub fn stop(&mut self, cause: Cause, place: Place) {
        self.open.get_or_insert((cause, place));
    }

    /// Notes a row, and tells whether it is the first after a hole.
    #[inline]
    pub fn go_on(&mut self, place: Place) -> bool {
        let Some((cause, start)) = self.open.take() else { return false };
        self.count += 1;
        self.first.get_or_insert((cause, start, place));
        true
    }

    /// What the user should know, once the file has ended.
    pub fn warnings(&self) -> impl Iterator<Item = String> {
        let holes = self.first.map(|(cause, start, end)| {
            let first = match cause {
                Cause::Window => format!("a new capture window starts at {end}"),
                _ => format!("{} leaves a hole from {start} to {end}", subject(cause)),
            };
            match self.count {
                1 => format!("{first}: the check starts afresh there, as after a reset"),
                count => format!(
                    "{first}: the check starts afresh there, as after a reset, and {count} times \
                     in all"
                ),
            }
        });
        let tail = self.open.filter(|&(cause, _)| matches!(cause, Cause::DumpOff | Cause::Gap));
        let tail = tail.map(|(cause, start)| {
            format!("{} ends the recording at {start}, so the cycles stop there", subject(cause))
        });
        holes.into_iter().chain(tail)
    }
}

fn subject(cause: Cause) -> &'static str {
    if cause == Cause::DumpOff { "`$dumpoff`" } else { "the analyser" }
}
