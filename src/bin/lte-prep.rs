fn main() -> std::process::ExitCode {
    lte_prep::binaries::lte_prep()
}
