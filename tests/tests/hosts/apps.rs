//! The standalone apps, which a build with all features makes, without an audio device.

use std::process::Command;

use cohear_tests::host::target_folder;
use x11rb::connection::Connection;

use crate::screen::{shows_editor, wait_for};
use crate::*;

#[test]
#[ignore = "runs alone, on an empty display"]
fn each_app_opens_its_editor() -> Result<()> {
    let (display, screen) = x11rb::connect(None)?;
    let root = display.setup().roots[screen].root;
    for name in ["reverb", "headphones", "room", "ambi"] {
        wait_for("an empty display", || Ok(!shows_editor(&display, root)?))?;
        let program = target_folder().join(format!("debug/cohear-{name}"));
        let mut app = Command::new(program).args(["--backend", "dummy"]).spawn()?;
        let shown = wait_for(name, || shows_editor(&display, root));
        let has_ended = app.try_wait()?.is_some();
        app.kill()?;
        app.wait()?;
        shown?;
        assert!(!has_ended, "{name}");
    }
    Ok(())
}
