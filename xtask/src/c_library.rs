//! Lays out the C library as its users expect it: `include`, `lib` and an example.

use std::path::{Path, PathBuf};

use anyhow::Result;

use crate::bundle::{self, copy, join, target_folder};

pub const PACKAGE: &str = "cohear-c";
const SOURCES: &str = "crates/cohear-c";

/// Cargo's name for each file, and the one under which `-lcohear` finds it. A DLL keeps its name, which its
/// import library records.
const FILES: &[(&str, &str)] = if cfg!(target_env = "msvc") {
    &[
        ("cohear_c.dll", "cohear_c.dll"),
        ("cohear_c.dll.lib", "cohear.lib"),
        ("cohear_c.lib", "cohear_static.lib"),
    ]
} else if cfg!(windows) {
    &[
        ("cohear_c.dll", "cohear_c.dll"),
        ("libcohear_c.dll.a", "libcohear.dll.a"),
        ("libcohear_c.a", "libcohear.a"),
    ]
} else if cfg!(target_os = "macos") {
    &[("libcohear_c.dylib", "libcohear.dylib"), ("libcohear_c.a", "libcohear.a")]
} else {
    &[("libcohear_c.so", "libcohear.so"), ("libcohear_c.a", "libcohear.a")]
};

pub fn run(args: &bundle::Args) -> Result<()> {
    let ((_, built), root) = (args.build(&[PACKAGE.to_owned()])?, target_folder().join("c"));
    lay_out(&built, &root)?;
    println!("Wrote {}", root.display());
    Ok(())
}

/// `built` has the folder of each target.
pub fn lay_out(built: &[PathBuf], root: &Path) -> Result<()> {
    let (sources, cmake) = (Path::new(SOURCES), root.join("lib/cmake/Cohear"));
    FILES.iter().try_for_each(|(file, name)| join(file, built, &root.join("lib").join(name)))?;
    ["include", "example"].iter().try_for_each(|folder| copy(&sources.join(folder), &root.join(folder)))?;
    for file in ["CohearConfig.cmake", "CohearConfigVersion.cmake"] {
        let text = std::fs::read_to_string(sources.join("cmake").join(file))?;
        cohear_io::write_whole(
            &cmake.join(file),
            text.replace("@VERSION@", env!("CARGO_PKG_VERSION")).as_bytes(),
        )?;
    }
    Ok(())
}
