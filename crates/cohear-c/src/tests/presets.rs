//! Presets, parameters and heads.

use std::ptr::null_mut;

use cohear_dsp::{Processor, Reverb};
use cohear_io::Preset;

use super::caller::*;

#[test]
fn every_factory_preset_opens_and_every_parameter_takes_what_its_description_says() {
    for kind in COHEAR_REVERB..=COHEAR_AMBI {
        unsafe {
            assert!(
                cohear_factory_count(kind) > 2
                    && cohear_factory_name(kind, cohear_factory_count(kind)).is_null()
            );
            for name in (0..cohear_factory_count(kind)).map(|index| cohear_factory_name(kind, index)) {
                let preset = got(|preset| cohear_preset_factory(kind, name, preset, null_mut()));
                assert_eq!(string(cohear_preset_name(preset)), string(name));
                assert!(!string(cohear_preset_about(preset)).is_empty());
                cohear_preset_free(preset);
            }
            assert!(cohear_param_count(kind) > 5 && cohear_param(kind, cohear_param_count(kind)).is_null());
            for index in 0..cohear_param_count(kind) {
                let (param, preset) = (&*cohear_param(kind, index), preset(kind));
                let value = || got(|value| cohear_preset_get(preset, index, value));
                assert_eq!(got(|index| cohear_param_index(kind, param.id, index)), index);
                assert_eq!(value(), param.default_value, "{}", string(param.id));
                for (given, held) in [(f32::MAX, param.maximum), (f32::MIN, param.minimum)] {
                    ok(cohear_preset_set(preset, index, given));
                    assert_eq!(value(), held, "{}", string(param.id));
                }
                assert_eq!(param.form == COHEAR_CHOICE, param.choice_count > 0);
                for choice in 0..param.choice_count as usize {
                    ok(cohear_preset_set_text(preset, param.id, *param.choices.add(choice), null_mut()));
                    assert_eq!(value(), choice as f32);
                }
                cohear_preset_free(preset);
            }
        }
    }
}

#[test]
fn a_preset_is_read_in_any_encoding_and_a_copy_goes_its_own_way() {
    let mut saved = Preset::new::<Reverb>("Café");
    saved.values.set_text("decay", "3.5").unwrap();
    let json = saved.to_json();
    let utf16 = format!("\u{feff}{json}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let decay = Reverb::PARAMS.iter().position(|param| param.id == "decay").unwrap() as u32;
    for bytes in [json.clone().into_bytes(), format!("\u{feff}{json}\0").replace('\n', "\r\n").into(), utf16]
    {
        unsafe {
            let read = got(|read| {
                cohear_preset_read(COHEAR_REVERB, bytes.as_ptr().cast(), bytes.len(), read, null_mut())
            });
            let copy = got(|copy| cohear_preset_copy(read, copy));
            ok(cohear_preset_set(read, decay, 1.0));
            cohear_preset_free(read);
            assert_eq!(got(|value| cohear_preset_get(copy, decay, value)), 3.5);
            assert_eq!(string(cohear_preset_name(copy)), "Café");
        }
    }
}

#[test]
fn a_refusal_names_its_cause() {
    let json = Preset::new::<Reverb>("").to_json();
    unsafe {
        let (room, mut made) = (preset(COHEAR_ROOM), preset(COHEAR_ROOM));
        let made = &raw mut made;
        let read =
            |kind, text: &str| said(|m| cohear_preset_read(kind, text.as_ptr().cast(), text.len(), made, m));
        let set =
            |id: &std::ffi::CStr| said(|m| cohear_preset_set_text(room, id.as_ptr(), c"99 s".as_ptr(), m));
        for ((result, message), code, cause) in [
            (read(COHEAR_ROOM, &json), COHEAR_ERROR_DATA, "is a preset for reverb, not for room"),
            (read(COHEAR_REVERB, &json[..60]), COHEAR_ERROR_DATA, "is not a valid preset"),
            (read(COHEAR_REVERB, ""), COHEAR_ERROR_DATA, "is empty"),
            (read(9, &json), COHEAR_ERROR_KIND, "kind"),
            (
                said(|m| cohear_preset_factory(COHEAR_ROOM, c"Plane".as_ptr(), made, m)),
                COHEAR_ERROR_UNKNOWN_NAME,
                "Plain",
            ),
            (set(c"decai"), COHEAR_ERROR_UNKNOWN_NAME, "the nearest are decay"),
            (set(c"decay"), COHEAR_ERROR_RANGE, "0 to 30 s"),
            (set(c"d\xe9cay"), COHEAR_ERROR_DATA, "id: is not UTF-8"),
            (
                said(|m| cohear_head_read(json.as_ptr().cast(), json.len(), 0, &mut null_mut(), m)),
                COHEAR_ERROR_DATA,
                "not a SOFA",
            ),
        ] {
            assert!(result == code && message.contains(cause), "{result}: {message}");
        }
        assert!((*made).is_null());
    }
}

#[test]
fn a_head_from_memory_is_that_of_its_file_and_a_mirrored_one_is_told() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("head.sofa");
    cohear_tests::files::write_head(&path);
    let (bytes, mut head) = (std::fs::read(&path).unwrap(), null_mut());
    unsafe {
        let mut read =
            |length, flip| said(|m| cohear_head_read(bytes.as_ptr().cast(), length, flip, &mut head, m));
        assert_eq!(read(bytes.len() / 2, 0).0, COHEAR_ERROR_DATA);
        assert!(read(bytes.len(), 1).1.starts_with("head: looks mirrored"));
        assert_eq!(read(bytes.len(), 0), (COHEAR_OK, String::new()));

        let preset = preset(COHEAR_REVERB);
        let held = || crate::handle::get(preset).unwrap().snapshot().assets.custom_head;
        ok(cohear_preset_set_head(preset, head));
        cohear_head_free(head);
        assert!(*held().unwrap() == cohear_io::sofa::read_head(&path).unwrap());
        ok(cohear_preset_set_head(preset, std::ptr::null()));
        assert!(held().is_none());
    }
}
