//! `cohear reverb`

use cohear_dsp::Reverb;

use crate::batch::{Batch, Extras};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    batch: Batch,
}

pub fn run(args: &Args) -> anyhow::Result<()> {
    args.batch.run::<Reverb>(&args.batch.sound.preset::<Reverb>()?, &Extras::default())
}
