//! The `catvm` command.

fn main() -> std::process::ExitCode {
    catvm::main()
}
