//! `cohear reverb`

use cohear_dsp::Reverb;

use crate::batch::{Batch, Extras};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    batch: Batch,
}

pub fn run(args: &Args) -> anyhow::Result<()> {
    args.batch.for_each_preset::<Reverb>(|batch| {
        batch.run::<Reverb>(&batch.sound.preset::<Reverb>()?, &Extras::default())
    })
}
