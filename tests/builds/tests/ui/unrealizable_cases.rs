mod arbiter {
    timing_spec::timing_spec! { include "../../../cases/arbiter_too_tight.tspec"; }
}
mod hidden {
    timing_spec::timing_spec! { include "../../../cases/hidden_cannot_be_seen.tspec"; }
}
mod minepump {
    timing_spec::timing_spec! { include "../../../cases/minepump_too_fast.tspec"; }
}
mod foresight {
    timing_spec::timing_spec! { include "../../../cases/needs_foresight.tspec"; }
}

fn main() {}
