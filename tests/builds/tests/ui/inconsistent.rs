timing_spec::timing_spec! {
    spec AtOnce {
        input p;
        require never: p && !p;
    }
    spec Assumptions {
        input p;
        assume high: p;
        assume short: ubound(p, 3);
    }
    spec Together {
        input p, q;
        assume high: p;
        require follows_it: lags(p, q, 2);
        require low: !q;
    }
}

fn main() {}
