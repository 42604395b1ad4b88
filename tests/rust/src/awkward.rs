//! Specs whose names and surroundings are chosen to trip generated code.
#![allow(dead_code, unused_macros, non_camel_case_types)]
#![no_implicit_prelude]

use ::timing_spec::timing_spec;

struct Option;
struct Default;
struct bool;
struct u8;
mod rt {}
mod timing_spec {}

macro_rules! matches {
    () => {};
}
macro_rules! write {
    () => {};
}

timing_spec! {
    pub spec Core {}

    pub spec Type {
        input r#type, r#fn, gen, self, self_, Self, crate, new, step, sample, Größe, 温度;
        output r#match, super, outputs;
        hidden rt, level;

        assume self: !(rt && level && self && self_);
        require new: r#type && r#fn => r#match;
        require step: gen && Self => super;
        require a_b: crate && new => outputs;
        require aB: step && sample => outputs;
        require a_l_l: Größe => outputs;
        require _1: 温度 => outputs;
        ensure __: 温度 => r#match;
        require größe: Größe => super;
        require order[i in 1..2, j in 0..1]: step => super;
        require order_10: new => super;
        observe verdict: self;
        observe r#loop: self_;
        observe super: Self;
    }

    pub spec Self_ {
        output only;
        prefer on: only <=> !prev(only);
    }

    pub spec _1 {
        input long[33];
        #[doc = " */ \"quoted\" \\ {braces} \r \u{202E}"]
        #[doc = "/ and a second line"]
        require some: any(i in 0..33: long[i]);
    }

    #[allow(unused_signal)]
    pub spec Fine {
        tick = 1500ps;
        input idle;
    }
}

::timing_spec::timing_spec! {
    /// Enums that are named like the generated items, and like what Rust has.
    #[allow(unused_signal, constant_output)]
    pub spec AwkwardTypes {
        enum Sample { ALL, name, r#type, Self }
        enum Sample_ { Only }
        enum Option { None, Some }
        input past: Sample, r#in[33]: Sample_, now: u8;
        output value[2]: Option;
        hidden port: Option;

        ensure e: past == Self && stable(now) => value[1] == Some;
    }
}
