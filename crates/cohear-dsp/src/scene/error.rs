//! Why a scene refuses something.

use super::output::MOST_ORDER;
use super::placement::MOST_SOURCES;
use crate::processor::setup::SetupError;

/// Why a scene refused something. Making one does not allocate.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum SceneError {
    /// The sample rate.
    #[error(transparent)]
    Setup(#[from] SetupError),
    /// The number of sources that was asked for.
    #[error("a scene holds 1 to {MOST_SOURCES} sources, not {0}")]
    Count(usize),
    /// The Ambisonic order that was asked for.
    #[error("a scene gives AmbiX of order 1 to {MOST_ORDER}, not {0}")]
    Order(usize),
    /// It holds as many sources as it was made for.
    #[error("the scene already has the {0} sources that it was made for")]
    Full(usize),
    /// Very many sources were removed a moment ago.
    #[error("the sound of removed sources is still on its way; add this one after more has been processed")]
    Busy,
    /// The id is stale, or not of this scene.
    #[error("there is no such source; it may have been removed")]
    UnknownSource,
    /// What it is that is not finite.
    #[error("{0} is not a finite number")]
    NotANumber(&'static str),
}
