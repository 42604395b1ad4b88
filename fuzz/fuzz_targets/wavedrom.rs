//! WaveDrom files. What is imported must be a well-formed spec.
#![no_main]

use timing_spec_compiler::diagnostic::Code;
use timing_spec_compiler::syntax::{Body, wavedrom};
use timing_spec_compiler::{Goal, compile, text};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(text) = text::decode(bytes) else { return };
    let Ok(mut file) = wavedrom::File::parse(&text) else { return };
    for tick in [None, "1us".parse().ok()] {
        if tick.is_some() {
            file.declare_buses(&[]);
        }
        let Ok(import) = file.import("input", tick, &[]) else { continue };
        let body = Body::from_text(&import.spec);
        assert!(body.errors.is_empty(), "{:?}\n{}", body.errors, import.spec);
        let errors = compile(&body, 0, &Goal::Lower.into()).diagnostics;
        assert!(errors.iter().all(|e| e.code != Code::Invalid), "{errors:?}\n{}", import.spec);
        timing_spec_fuzz::exercise("input.tspec", import.spec.as_bytes());
    }
});
