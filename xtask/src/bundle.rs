//! Builds the plugins, and puts them where hosts look.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::Context;

/// Each plugin's package, and its name in `bundler.toml`.
pub const PLUGINS: &[(&str, &str)] = &[
    ("cohear-reverb", "Cohear Reverb"),
    ("cohear-headphones", "Cohear Headphones"),
    ("cohear-room", "Cohear Room"),
    ("cohear-ambi", "Cohear Ambi"),
];

/// The two halves of a universal build for macOS.
const MAC_TARGETS: [&str; 2] = ["x86_64-apple-darwin", "aarch64-apple-darwin"];

#[derive(clap::Args, Clone, Default)]
pub struct Args {
    /// Build without optimisation, and abort on any allocation in the audio thread
    #[arg(long)]
    debug: bool,
    /// On macOS, build for both Intel and Apple silicon
    #[arg(long)]
    universal: bool,
    /// Further arguments for `cargo build`
    #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
    cargo: Vec<String>,
}

pub fn target_folder() -> PathBuf {
    std::env::var_os("CARGO_TARGET_DIR").map_or_else(|| "target".into(), PathBuf::from)
}

impl Args {
    /// With one more argument for `cargo build`.
    pub fn with(&self, argument: &str) -> Self {
        Self { cargo: [&self.cargo[..], &[argument.to_owned()]].concat(), ..self.clone() }
    }

    /// Builds packages, and gives the arguments that it used and the folder of each target.
    pub fn build(&self, packages: &[String]) -> anyhow::Result<(Vec<String>, Vec<PathBuf>)> {
        // All plugins are always built, and optimised, so naming one or `--release` changes nothing.
        let is_implied = |argument: &&String| {
            packages.contains(argument) || ["-p", "--release"].contains(&argument.as_str())
        };
        let mut cargo: Vec<String> =
            self.cargo.iter().filter(|argument| !is_implied(argument)).cloned().collect();
        cargo.extend((!self.debug).then(|| "--release".to_owned()));
        let targets = if self.universal { &MAC_TARGETS[..] } else { &[] };
        let for_each_target: Vec<String> =
            targets.iter().map(|target| format!("--target={target}")).collect();
        nice_plug_xtask::build(packages, &[&cargo[..], &for_each_target].concat())?;
        let folder =
            |target: &&str| target_folder().join(target).join(if self.debug { "debug" } else { "release" });
        Ok((cargo, if self.universal { targets } else { &[""] }.iter().map(folder).collect()))
    }
}

/// Gives the folder of the bundles.
pub fn bundle(args: &Args) -> anyhow::Result<PathBuf> {
    let packages: Vec<String> = PLUGINS.iter().map(|(package, _)| package.to_string()).collect();
    let (cargo, _) = args.build(&packages)?;
    for package in &packages {
        nice_plug_xtask::bundle(&target_folder(), package, &cargo, args.universal)?;
    }
    Ok(target_folder().join("bundled"))
}

pub fn build_command() -> anyhow::Result<()> {
    Args::default().build(&["cohear".to_owned()]).map(drop)
}

pub fn install(args: &Args) -> anyhow::Result<()> {
    let bundled = bundle(args)?;
    for (format, folder) in
        ["clap", "vst3"].into_iter().zip(user_folders().context("there is no home folder")?)
    {
        for (_, name) in PLUGINS {
            let name = format!("{name}.{format}");
            copy(&bundled.join(&name), &folder.join(&name)).with_context(|| folder.display().to_string())?;
            println!("Installed {}", folder.join(name).display());
        }
    }
    Ok(())
}

/// The user's CLAP and VST3 folders, as the two specifications give them.
fn user_folders() -> Option<[PathBuf; 2]> {
    let (base, folders) = match std::env::consts::OS {
        "macos" => (dirs::home_dir()?.join("Library/Audio/Plug-Ins"), ["CLAP", "VST3"]),
        "windows" => (dirs::data_local_dir()?.join("Programs").join("Common"), ["CLAP", "VST3"]),
        _ => (dirs::home_dir()?, [".clap", ".vst3"]),
    };
    Some(folders.map(|folder| base.join(folder)))
}

/// Copies what was built, as one file however many targets it was built for.
pub fn join(file: &str, built: &[PathBuf], whole: &Path) -> anyhow::Result<()> {
    let parts: Vec<PathBuf> = built.iter().map(|folder| folder.join(file)).collect();
    copy(&parts[0], whole).with_context(|| parts[0].display().to_string())?;
    if parts.len() > 1 {
        let status = Command::new("lipo").arg("-create").args(parts).arg("-output").arg(whole).status();
        anyhow::ensure!(status.context("lipo")?.success(), "lipo could not join {file}");
    }
    Ok(())
}

/// Files are replaced, never written into, since a running host may have them mapped.
pub fn copy(from: &Path, to: &Path) -> anyhow::Result<()> {
    if from.is_dir() {
        return from
            .read_dir()?
            .try_for_each(|entry| entry.map(|e| copy(&e.path(), &to.join(e.file_name())))?);
    }
    cohear_io::write_whole(to, &std::fs::read(from)?)?;
    Ok(std::fs::set_permissions(to, from.metadata()?.permissions())?)
}
