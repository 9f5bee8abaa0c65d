//! Looks at the X display.

use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use x11rb::protocol::xproto::{ConnectionExt, ImageFormat, Window};
use x11rb::rust_connection::RustConnection;

/// The editor's accent colour, as blue, green and red.
const ACCENT: [u8; 3] = [0xc3, 0xd6, 0x3d];
pub const WIDTH: u16 = 600;
pub const HEIGHT: u16 = 400;

pub fn shows_editor(display: &RustConnection, window: Window) -> Result<bool> {
    let picture = display.get_image(ImageFormat::Z_PIXMAP, window, 0, 0, WIDTH, HEIGHT, !0)?.reply()?;
    Ok(picture.data.chunks(4).any(|pixel| pixel.starts_with(&ACCENT)))
}

pub fn wait_for(what: &str, mut is_so: impl FnMut() -> Result<bool>) -> Result<()> {
    let since = Instant::now();
    while !is_so()? {
        ensure!(since.elapsed() < Duration::from_secs(60), "waited in vain for {what}");
        std::thread::sleep(Duration::from_millis(10));
    }
    Ok(())
}
