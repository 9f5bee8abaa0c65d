//! Makes the archive that users download.

use std::env::consts::{ARCH, EXE_SUFFIX, OS};
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::bundle::{self, PLUGINS, copy, join, target_folder};
use crate::c_library;

/// Each shell, and the name under which it looks for completions.
const COMPLETIONS: [(&str, &str); 4] =
    [("bash", "cohear.bash"), ("zsh", "_cohear"), ("fish", "cohear.fish"), ("powershell", "_cohear.ps1")];

#[derive(clap::Args)]
pub struct Args {
    /// Leave out the standalone apps, which on Linux need the headers of ALSA and JACK
    #[arg(long)]
    no_apps: bool,
    #[command(flatten)]
    build: bundle::Args,
}

/// What a program prints, if it succeeds.
pub fn output_of(command: &mut Command) -> Result<Vec<u8>> {
    let done = command.output().with_context(|| command.get_program().display().to_string())?;
    ensure!(done.status.success(), "{command:?}: {}", String::from_utf8_lossy(&done.stderr));
    Ok(done.stdout)
}

pub fn run(args: &Args) -> Result<()> {
    let (_, built) = args.build.build(&["cohear", c_library::PACKAGE].map(str::to_owned))?;
    let system = if built.len() > 1 { "universal" } else { ARCH };
    let (name, dist) =
        (format!("cohear-{}-{OS}-{system}", env!("CARGO_PKG_VERSION")), target_folder().join("dist"));
    std::fs::create_dir_all(&dist)?;
    let stage = tempfile::tempdir_in(&dist)?;
    let root = stage.path().join(&name);

    let command = program("cohear", &built, &root)?;
    for (shell, file) in COMPLETIONS {
        let script = output_of(Command::new(&command).args(["completions", shell]))?;
        cohear_io::write_whole(&root.join("completions").join(file), &script)?;
    }
    c_library::lay_out(&built, &root.join("c"))?;
    // The plugins are taken first, since a build of the apps may link them to the audio libraries.
    let bundled = bundle::bundle(&args.build)?;
    for (format, (_, plugin)) in
        ["clap", "vst3"].into_iter().flat_map(|format| PLUGINS.iter().map(move |p| (format, p)))
    {
        let file = format!("{plugin}.{format}");
        copy(&bundled.join(&file), &root.join(format.to_uppercase()).join(file))?;
    }
    if !args.no_apps {
        let packages: Vec<String> = PLUGINS.iter().map(|(package, _)| package.to_string()).collect();
        args.build.with("--features=standalone").build(&packages)?;
        packages.iter().try_for_each(|package| program(package, &built, &root).map(drop))?;
    }
    for file in ["README.md", "LICENSE-MIT", "LICENSE-APACHE", "docs"] {
        copy(Path::new(file), &root.join(file))?;
    }
    cohear_io::write_whole(&root.join("LICENSES-OF-DEPENDENCIES.txt"), crate::licences::all()?.as_bytes())?;

    let archive = format!("{name}.tar.gz");
    output_of(Command::new("tar").args(["-czf", &archive, &name]).current_dir(stage.path()))?;
    std::fs::rename(stage.path().join(&archive), dist.join(&archive))?;
    println!("Wrote {}", dist.join(archive).display());
    Ok(())
}

/// Puts a program into the archive's folder.
fn program(name: &str, built: &[PathBuf], root: &Path) -> Result<PathBuf> {
    let file = format!("{name}{EXE_SUFFIX}");
    join(&file, built, &root.join(&file))?;
    Ok(root.join(file))
}
