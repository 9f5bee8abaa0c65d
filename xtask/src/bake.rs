//! Makes the built-in head from the MIT KEMAR measurements.

use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Args {
    /// The KEMAR set with the normal pinna, as Debian's libmysofa1 installs it
    #[arg(default_value = "/usr/share/libmysofa/MIT_KEMAR_normal_pinna.sofa")]
    sofa: PathBuf,
}

pub fn run(args: &Args) -> anyhow::Result<()> {
    // A head is named after its file.
    let folder = tempfile::tempdir()?;
    let named = folder.path().join("MIT KEMAR.sofa");
    std::fs::copy(&args.sofa, &named)?;
    let (head, asset) = (cohear_io::sofa::read_head(&named)?, "crates/cohear-dsp/assets/kemar.head");
    cohear_io::write_whole(asset.as_ref(), &head.to_bytes())?;
    println!("Wrote {head:?} to {asset}");
    Ok(())
}
