//! Cohear Ambi as an app.

use std::process::ExitCode;

fn main() -> ExitCode {
    let has_run = nice_plug::nice_export_standalone::<cohear_plugin::Hosted<cohear_ambi::CohearAmbi>>();
    if has_run { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
