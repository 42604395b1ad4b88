timing_spec::timing_spec! {
    spec Overflow {
        input p;
        require long: ubound(p, (4_294_967_295 + 1));
    }
    spec Recursion {
        input p;
        def again(x) = again(x);
        require endless: again(p);
    }
    spec Wide {
        input p[1_000_000];
    }
    spec Crowd {
        input p, q, r;
        require twice: anti(<p> ^ (scount r = 2 && slen = 1_000_000) ^ <!q>);
    }
    spec LongCount {
        input p;
        output q;
        require worn: scount (p && q) <= 100_000_000;
    }
}

fn main() {}
