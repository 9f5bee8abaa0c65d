//! The manual against the command.

use crate::shell::Shell;

fn page(name: &str) -> String {
    std::fs::read_to_string(format!("{}/../../{name}", env!("CARGO_MANIFEST_DIR"))).unwrap().replace('\r', "")
}

#[test]
fn the_parameter_tables_are_what_the_command_prints() {
    for processor in ["reverb", "headphones", "room", "ambi"] {
        let table = Shell::new().ok(&format!("params {processor} --markdown"));
        assert!(
            page("docs/parameters.md").contains(&table),
            "paste in `cohear params {processor} --markdown`"
        );
    }
}

#[test]
fn the_commands_of_the_readme_run_in_order() {
    let (shell, readme) = (Shell::new(), page("README.md"));
    let lines = readme
        .lines()
        .filter_map(|line| line.strip_prefix("cohear ").or(line.strip_prefix("cargo run --release -- ")));
    let said: Vec<String> = lines.map(|line| shell.ok(line.split('#').next().unwrap())).collect();
    assert!(said.len() > 3);
}
