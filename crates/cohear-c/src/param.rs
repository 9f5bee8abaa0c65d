//! The parameters of each processor, and their descriptions.

use std::ffi::c_char;
use std::sync::LazyLock;

use cohear_dsp::{Param, param};

use crate::boundary::{c_text, coded, or_else};
use crate::kind::{CohearKind, KINDS, Kind};
use crate::pointer::{self, Output};
use crate::result::{COHEAR_ERROR_RANGE, COHEAR_ERROR_UNKNOWN_NAME, CohearResult};

/// A parameter that is a number in its unit.
pub const COHEAR_NUMBER: u32 = 1;
/// A parameter that is 0 or 1.
pub const COHEAR_SWITCH: u32 = 2;
/// A parameter that is a place in its list of choices, from 0.
pub const COHEAR_CHOICE: u32 = 3;

/// What a parameter is. Only the library makes these.
#[repr(C)]
pub struct CohearParam {
    /// The bytes that this version has filled.
    pub size: u32,
    /// COHEAR_NUMBER, COHEAR_SWITCH or COHEAR_CHOICE.
    pub form: u32,
    /// The name in presets, and for the command's --set.
    pub id: *const c_char,
    /// The name that people see.
    pub name: *const c_char,
    /// It may be empty.
    pub unit: *const c_char,
    /// One line on what it does.
    pub help: *const c_char,
    /// NULL unless it is a choice.
    pub choices: *const *const c_char,
    /// How many there are.
    pub choice_count: u32,
    /// Values are rounded to this many.
    pub decimals: u32,
    /// The lowest value.
    pub minimum: f32,
    /// The highest value.
    pub maximum: f32,
    /// The value in the preset "Default".
    pub default_value: f32,
    /// A slider's position is the value's place in its range, from 0 to 1, to this power.
    pub skew: f32,
}

struct Descriptions(Box<[CohearParam]>);

// SAFETY: nothing that they point to is ever changed or freed.
unsafe impl Send for Descriptions {}
// SAFETY: the same.
unsafe impl Sync for Descriptions {}

static DESCRIPTIONS: LazyLock<[Descriptions; KINDS.len()]> = LazyLock::new(|| {
    KINDS
        .each_ref()
        .map(|kind| Descriptions(kind.params.iter().map(|param| describe(param, kind.params)).collect()))
});

fn describe(param: &Param, params: &[Param]) -> CohearParam {
    // A position takes what lies past its own range too.
    let param = param.with_overflow(params).map_or(*param, |(_, whole)| whole);
    let lasting = |text: &str| c_text(text).into_raw().cast_const();
    let (form, choices): (u32, &[*const c_char]) = match param.kind {
        param::Kind::Number { .. } => (COHEAR_NUMBER, &[]),
        param::Kind::Switch => (COHEAR_SWITCH, &[]),
        param::Kind::Choice(choices) => {
            (COHEAR_CHOICE, Box::leak(choices.iter().copied().map(lasting).collect()))
        }
    };
    CohearParam {
        size: size_of::<CohearParam>() as u32,
        form,
        id: lasting(param.id),
        name: lasting(param.name),
        unit: lasting(param.unit),
        help: lasting(param.help),
        choices: if choices.is_empty() { std::ptr::null() } else { choices.as_ptr() },
        choice_count: choices.len() as u32,
        decimals: param.decimals().into(),
        minimum: param.range().0,
        maximum: param.range().1,
        default_value: param.default,
        skew: param.skew(),
    }
}

pub(crate) fn checked_index(params: &[Param], index: u32) -> Result<usize, CohearResult> {
    Some(index as usize).filter(|&index| index < params.len()).ok_or(COHEAR_ERROR_RANGE)
}

/// How many parameters a processor has, or 0 for an unknown kind. An index stays valid in later versions.
/// Thread: any; real-time.
#[unsafe(no_mangle)]
pub extern "C" fn cohear_param_count(kind: CohearKind) -> u32 {
    Kind::get(kind).map_or(0, |kind| kind.params.len() as u32)
}

/// A parameter's description, which lasts for ever, or NULL if there is no such parameter.
/// Thread: any but the audio thread.
#[unsafe(no_mangle)]
pub extern "C" fn cohear_param(kind: CohearKind, index: u32) -> *const CohearParam {
    or_else(std::ptr::null(), || Some(DESCRIPTIONS[Kind::place(kind).ok()?].0.get(index as usize)?))
}

/// The index of the parameter with this id, whatever its case.
/// Thread: any; real-time.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn cohear_param_index(
    kind: CohearKind,
    id: *const c_char,
    index: *mut u32,
) -> CohearResult {
    coded(|| {
        let (params, id, index) = (Kind::get(kind)?.params, pointer::text(id)?, Output::new(index)?);
        let found = params.iter().position(|param| param.id.eq_ignore_ascii_case(id.trim()));
        index.write(found.ok_or(COHEAR_ERROR_UNKNOWN_NAME)? as u32);
        Ok(())
    })
}
