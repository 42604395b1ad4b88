timing_spec::timing_spec! {
    spec Syntax {
        input p, q;
        require unfinished: p && ;
        requir keyword: q;
        require fine: p;
    }
}

timing_spec::timing_spec! {
    include "missing.tspec";
    spec Lacking {
        input p;
        require from_the_file: its_def(p);
    }
}

timing_spec::timing_spec! {
    include "faulty.tspec";
}

timing_spec::timing_spec! {
    spec Twice {}
    spec Twice {}
}

fn main() {
    let _ = (syntax::Sample { p: true, q: true }, syntax::Statement::Fine);
    let _ = (lacking::Monitor::new(), faulty::Monitor::new());
}
