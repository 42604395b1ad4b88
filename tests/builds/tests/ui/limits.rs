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
    spec TwoClocks {
        input p, q, r;
        require chain: anti(<p> ^ slen < 1_000_000 ^ <q> ^ slen < 1_000_000 ^ <r>);
    }
    spec HugeTable {
        input p;
        output q;
        require answered: responds(p, q, 100_000_000);
    }
}

fn main() {}
