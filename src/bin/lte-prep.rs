#[global_allocator]
static ALLOCATOR: lte_prep::binaries::Allocator = lte_prep::binaries::Allocator;

fn main() -> std::process::ExitCode {
    lte_prep::binaries::lte_prep()
}
