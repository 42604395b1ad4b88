#![deny(deprecated)]

timing_spec::timing_spec! {
    spec NeverMatches {
        input p;
        observe drawn: diagram { p: "<a>10<b>"; b - a = 5; };
    }
    spec AlwaysHolds {
        input p;
        require trivial: p => p || prev(p);
    }
    spec ConstantOutput {
        input p;
        output q;
        require only_with: q => p;
    }
    spec ForcedAssumption {
        input p;
        output q;
        assume quiet: !q;
        require foresees: prev(q) <=> p;
    }
    spec UnusedSignal {
        input p, spare;
        require high: p;
    }
    spec Allowed {
        input p;
        #[allow(unused_signal)]
        input spare;
        #[allow(always-holds)]
        require trivial: p => p || prev(p);
    }
}

fn main() {}
