//! The host's parameters, made from a processor's declarations.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use cohear_dsp::param::Kind;
use cohear_dsp::{Param, Values};
use nice_plug::prelude::{
    BoolParam, FloatParam, FloatRange, IntParam, IntRange, Param as _, ParamPtr, ParamSetter,
};

enum HostParam {
    Number(FloatParam),
    Choice(IntParam),
    Switch(BoolParam),
}

/// Runs the same code on whichever kind of parameter it is.
macro_rules! any_kind {
    ($host_param:expr, $name:ident => $code:expr) => {
        match $host_param {
            HostParam::Number($name) => $code,
            HostParam::Choice($name) => $code,
            HostParam::Switch($name) => $code,
        }
    };
}

pub struct HostParams {
    declared: &'static [Param],
    params: Box<[HostParam]>,
    changed: Arc<AtomicBool>,
}

impl HostParams {
    pub fn new(declared: &'static [Param]) -> Self {
        let changed = Arc::new(AtomicBool::new(false));
        Self { declared, params: declared.iter().map(|param| host_param(param, &changed)).collect(), changed }
    }

    /// Whether any value has changed since this was last asked.
    pub fn take_changed(&self) -> bool {
        self.changed.load(Ordering::Relaxed) && self.changed.swap(false, Ordering::Acquire)
    }

    /// Each value in order, with the host's modulation.
    pub fn iter(&self) -> impl Iterator<Item = f32> {
        self.params.iter().map(|param| match param {
            HostParam::Number(param) => param.value(),
            HostParam::Choice(param) => param.value() as f32,
            HostParam::Switch(param) => param.value().into(),
        })
    }

    pub fn values(&self) -> Values {
        let mut values = Values::defaults(self.declared);
        self.iter().enumerate().for_each(|(index, value)| values.set(index, value));
        values
    }

    pub fn pointers(&self) -> Vec<(String, ParamPtr, String)> {
        let entry = |(declared, param): (&Param, &HostParam)| {
            (declared.id.to_owned(), any_kind!(param, p => p.as_ptr()), String::new())
        };
        self.declared.iter().zip(&self.params).map(entry).collect()
    }

    pub fn begin(&self, host: &ParamSetter, index: usize) {
        any_kind!(&self.params[index], param => host.begin_set_parameter(param));
    }

    pub fn set(&self, host: &ParamSetter, index: usize, value: f32) {
        let position = self.declared[index].position(value);
        any_kind!(&self.params[index], param => host.set_parameter_normalized(param, position));
    }

    pub fn end(&self, host: &ParamSetter, index: usize) {
        any_kind!(&self.params[index], param => host.end_set_parameter(param));
    }
}

fn host_param(param: &'static Param, changed: &Arc<AtomicBool>) -> HostParam {
    let changed = changed.clone();
    let note = move || changed.store(true, Ordering::Release);
    let (min, max) = param.range();
    match param.kind {
        Kind::Number { .. } => HostParam::Number(
            FloatParam::new(param.name, param.default, FloatRange::Skewed { min, max, factor: param.skew() })
                .with_unit(spaced(param.unit))
                .with_value_to_string(Arc::new(|value| param.bare_text(value)))
                .with_string_to_value(Arc::new(|text| param.parse(text).ok()))
                .with_callback(Arc::new(move |_| note())),
        ),
        Kind::Choice(_) => HostParam::Choice(
            IntParam::new(param.name, param.default as i32, IntRange::Linear { min: 0, max: max as i32 })
                .with_unit(spaced(param.unit))
                .with_value_to_string(Arc::new(|value| param.bare_text(value as f32)))
                .with_string_to_value(Arc::new(|text| param.parse(text).ok().map(|value| value as i32)))
                .with_callback(Arc::new(move |_| note())),
        ),
        Kind::Switch => {
            let switch = BoolParam::new(param.name, param.default > 0.5)
                .with_string_to_value(Arc::new(|text| param.parse(text).ok().map(|value| value > 0.5)))
                .with_callback(Arc::new(move |_| note()));
            HostParam::Switch(if param.id == "bypass" { switch.make_bypass() } else { switch })
        }
    }
}

/// The framework puts a unit straight after its number.
fn spaced(unit: &'static str) -> &'static str {
    const SPACED: [&str; 7] = [" %", " s", " ms", " Hz", " dB", " m", " lines"];
    SPACED.into_iter().find(|spaced| spaced[1..] == *unit).unwrap_or(unit)
}
