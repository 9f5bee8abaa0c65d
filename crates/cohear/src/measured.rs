//! The arguments that name a room response.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use anyhow::Context;
use cohear_dsp::Response;
use cohear_io::response::{self, Choice};

use crate::console;

#[derive(clap::Args)]
pub struct Measured {
    /// A room's impulse response: audio or SOFA. Several files are its channels, left first
    #[arg(value_name = "IR", required = true, num_args = 1..=4)]
    files: Vec<PathBuf>,
    /// Which measurement of a SOFA file, from 1 [default: the one that faces its source]
    #[arg(long, value_name = "N")]
    measurement: Option<NonZeroUsize>,
    /// Which loudspeaker of a SOFA file that has several, from 1 [default: 1]
    #[arg(long, value_name = "N")]
    speaker: Option<NonZeroUsize>,
}

impl Measured {
    pub fn of_file(path: &Path) -> Self {
        Self { files: vec![path.to_owned()], measurement: None, speaker: None }
    }

    pub fn path(&self) -> &Path {
        &self.files[0]
    }

    pub fn files(&self) -> impl Iterator<Item = &Path> {
        self.files.iter().map(PathBuf::as_path)
    }

    /// Reads the response and works on it. Errors get its name.
    pub fn with<T>(
        &self,
        work: impl FnOnce(&Response) -> Result<T, cohear_acoustics::Error>,
    ) -> anyhow::Result<T> {
        let choice =
            Choice { measurement: self.measurement.map(usize::from), speaker: self.speaker.map(usize::from) };
        let loaded = response::read(&self.files, choice)?;
        let result = work(&loaded.response).with_context(|| self.path().display().to_string())?;
        loaded.warnings.iter().for_each(|warning| console::warn(self.path(), warning));
        for (name, chosen, (used, count)) in
            [("measurement", self.measurement, loaded.measurement), ("speaker", self.speaker, loaded.speaker)]
        {
            if chosen.is_none() && count > 1 {
                console::note(
                    self.path(),
                    format!("took {name} {used} of {count}; --{name} chooses another"),
                );
            }
        }
        Ok(result)
    }
}
