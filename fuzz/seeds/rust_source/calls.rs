#!/usr/bin/env run
// timing_spec! { in a comment }
const TEXT: &str = r#"timing_spec! { in a string }"#;
fn brace<'a>(_: &'a u8) -> char { /* nested /* comment */ */ '{' }
mod inner {
    timing_spec::timing_spec! {
        /// Grüße.
        pub spec First { input p; output q; require copy: p <=> q; }
    }
}
macro_rules! make { ($name:ident) => { timing_spec!(spec $name { input p; }); }; }
timing_spec![spec Second { input p; observe o: diagram { p: "0<u>1|"; }; }];
