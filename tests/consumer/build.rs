fn main() {
    timing_spec_build::compile();
}
