//! The options that choose a processor's sound.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use cohear_dsp::{Head, Processor};
use cohear_io::{Preset, sofa};

use crate::console::{self, WrongCall};

#[derive(clap::Args)]
pub struct Sound {
    /// A preset's name or file
    #[arg(short, long, value_name = "NAME|FILE")]
    preset: Option<PathBuf>,
    /// Set a parameter, with or without its unit: decay=2.4, predelay=20ms. Can be repeated
    #[arg(short, long = "set", value_name = "ID=VALUE")]
    sets: Vec<String>,
    #[command(flatten)]
    head: HeadChoice,
}

#[derive(clap::Args)]
pub struct HeadChoice {
    /// A SOFA set of head-related impulse responses, in place of the built-in head
    #[arg(long, value_name = "FILE.sofa")]
    hrtf: Option<PathBuf>,
}

impl Sound {
    pub fn preset<P: Processor>(&self) -> anyhow::Result<Preset> {
        let mut preset = match &self.preset {
            None => Preset::new::<P>("Default"),
            Some(name) => find_preset::<P>(name)?,
        };
        for set in &self.sets {
            let (id, value) = set
                .split_once('=')
                .ok_or_else(|| WrongCall::new(format!("--set takes ID=VALUE, not {set:?}")))?;
            // A layout's file can stand for its name.
            let is_layout = id == "output"
                && Path::new(value).is_file()
                && preset.values.clone().set_text(id, value).is_err();
            preset.values.set_text(id, if is_layout { "file" } else { value }).map_err(WrongCall::new)?;
            if is_layout {
                preset.assets.speakers = Some(Arc::new(cohear_io::speakers::read(Path::new(value))?));
            }
        }
        if let Some(head) = self.head.load()? {
            preset.assets.custom_head = Some(head);
        }
        Ok(preset)
    }

    /// Whether `--set` names a parameter.
    pub fn sets(&self, id: &str) -> bool {
        self.sets
            .iter()
            .filter_map(|set| set.split_once('='))
            .any(|(named, _)| named.trim().eq_ignore_ascii_case(id))
    }

    /// The files that are read, and so must not be written.
    pub fn files(&self) -> impl Iterator<Item = &Path> + Clone {
        self.preset.as_deref().into_iter().chain(self.head.file())
    }
}

impl HeadChoice {
    pub fn file(&self) -> Option<&Path> {
        self.hrtf.as_deref()
    }

    pub fn load(&self) -> anyhow::Result<Option<Arc<Head>>> {
        let Some(path) = self.file() else { return Ok(None) };
        let head = sofa::read_head(path)?;
        if !head.covers_sphere() {
            console::warn(
                path,
                "covers too little of the sphere for a coherence curve, so the built-in head's is used",
            );
        }
        Ok(Some(Arc::new(head)))
    }
}

/// A name that is no preset is a wrong call, and a file that cannot be read is an error.
pub fn find_preset<P: Processor>(name: &Path) -> anyhow::Result<Preset> {
    Preset::find::<P>(name).map_err(|error| match error.cause {
        cohear_io::Cause::NoSuchPreset { .. } => WrongCall::new(error).into(),
        _ => error.into(),
    })
}
