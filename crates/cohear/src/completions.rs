//! `cohear completions`

use clap::CommandFactory;

#[derive(clap::Args)]
pub struct Args {
    /// The shell
    shell: clap_complete::Shell,
}

pub fn run(args: &Args) -> anyhow::Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut crate::Command::command(), "cohear", &mut script);
    crate::console::print(String::from_utf8(script)?)
}
