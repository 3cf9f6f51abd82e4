//! The kinds of `analyze`, each with the options it takes.

use trophic_core::{self as core, ExportFormat, PortraitOptions, Result};
use wasm_bindgen::JsValue;

use crate::fields::{Fields, choose};
use crate::results::plain;

type Analysis = fn(&Fields) -> Result<JsValue>;

const KINDS: &[(&str, Analysis)] = &[
    ("equilibria", |fields| plain(&core::equilibria(&fields.request(&["kind"])?)?)),
    ("sweep", sweep),
    ("long-run", |fields| plain(&core::long_run(&fields.request(&["kind"])?)?)),
    ("envelope", envelope),
    ("portrait", portrait),
    ("model", |fields| plain(&core::describe(&fields.request(&["kind"])?)?)),
    ("examples", examples),
    ("export", export),
];

pub fn run(fields: &Fields) -> Result<JsValue> {
    choose("kind", &fields.optional::<String>("kind")?.unwrap_or_else(|| "equilibria".to_owned()), KINDS)?(
        fields,
    )
}

fn sweep(fields: &Fields) -> Result<JsValue> {
    let request = fields.request(&["kind", "parameter", "range"])?;
    plain(&core::sweep(&request, &fields.required::<String>("parameter")?, fields.required("range")?)?)
}

fn envelope(fields: &Fields) -> Result<JsValue> {
    let request = fields.request(&["kind", "parameter", "range", "count"])?;
    let values = core::evenly_spaced(fields.required("range")?, fields.optional("count")?.unwrap_or(60))?;
    plain(&core::envelope(&request, &fields.required::<String>("parameter")?, &values)?)
}

fn portrait(fields: &Fields) -> Result<JsValue> {
    let request = fields.request(&["kind", "window", "logarithmic"])?;
    let mut options = PortraitOptions::default();
    options.window = fields.required("window")?;
    options.logarithmic = fields.optional("logarithmic")?.unwrap_or(false);
    plain(&core::portrait(&request, &options)?)
}

fn examples(fields: &Fields) -> Result<JsValue> {
    #[derive(serde::Serialize)]
    struct Listing {
        examples: Vec<core::Example>,
    }
    fields.allow(&["kind"])?;
    plain(&Listing { examples: core::examples() })
}

fn export(fields: &Fields) -> Result<JsValue> {
    #[derive(serde::Serialize)]
    struct Exported {
        text: String,
    }
    let request = fields.request(&["kind", "format", "tEnd"])?;
    let format = choose("format", &fields.required::<String>("format")?, &ExportFormat::ALL)?;
    plain(&Exported { text: core::export(&request, format, fields.optional("tEnd")?)? })
}
