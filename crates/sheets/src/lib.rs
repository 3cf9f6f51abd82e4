//! The views beyond Explore. Each is a function from the document, and the results that have arrived, to a
//! sheet. This module runs only in workers, which load it on demand: for these views, for
//! imports and exports, and for Explore's cycles.

mod analysis;
mod bifurcations;
mod chaos;
mod data;
mod desk;
mod gallery;
mod lesson;
mod maps;
mod noise;
mod plots;
mod prose;
mod sensitivity;
mod series;
mod swept;
#[cfg(test)]
mod testing;
mod web;

use trophic_core::{Error, Result};
use trophic_views::job;
use trophic_views::jobs::{self, Export, Handler, Import, Job, handler, respond};
use trophic_views::sheet::{Block, Compose, Sheet};
use wasm_bindgen::prelude::wasm_bindgen;

use desk::Desk;

type View = fn(&Desk) -> Vec<Block>;

const VIEWS: &[(&str, View)] = &[
    ("bifurcations", bifurcations::sheet),
    ("analysis", analysis::sheet),
    ("chaos", chaos::sheet),
    ("basins", maps::basins::sheet),
    ("regimes", maps::regimes::sheet),
    ("sensitivity", sensitivity::sheet),
    ("noise", noise::sheet),
    ("series", series::sheet),
    ("data", data::sheet),
    ("build", web::sheet),
    ("paper", lesson::paper),
    ("lesson", lesson::lesson),
    ("gallery", gallery::sheet),
];

const HANDLERS: &[Handler] = &[
    (Compose::NAME, |job| respond(job, compose)),
    (Import::NAME, |job| respond(job, |it: &Import| trophic_core::import(&it.0, it.1))),
    (Export::NAME, |job| respond(job, |it: &Export| trophic_core::export(&it.0, it.1, Some(it.2)))),
    handler::<trophic_views::explore::FindCycles>(),
    handler::<bifurcations::Branches>(),
    handler::<bifurcations::WithCycles>(),
    handler::<maps::curves::TwoParameters>(),
    handler::<bifurcations::Oscillations>(),
    handler::<analysis::Verdicts>(),
    handler::<analysis::InSymbols>(),
    handler::<analysis::Limits>(),
    handler::<analysis::Orbit>(),
    handler::<sensitivity::OverTime>(),
    handler::<sensitivity::AtTime>(),
    handler::<sensitivity::AtRest>(),
    handler::<sensitivity::Family>(),
    handler::<noise::Paths>(),
    handler::<noise::Theory>(),
    handler::<noise::Measured>(),
    handler::<series::Sums>(),
    handler::<series::Terms>(),
    handler::<lesson::Quantity>(),
    handler::<lesson::Listed>(),
    handler::<gallery::Preview>(),
    handler::<web::sketch::Signs>(),
    handler::<data::Curves>(),
    handler::<data::Simulated>(),
    handler::<data::Descent>(),
    handler::<chaos::Orbits>(),
    handler::<chaos::Spectrum>(),
    handler::<chaos::Crossings>(),
    handler::<maps::basins::Extents>(),
    handler::<maps::basins::Basins>(),
    handler::<maps::regimes::Regimes>(),
];

#[cfg(target_arch = "wasm32")]
#[wasm_bindgen(start)]
fn load_kernels() {
    trophic_loader::install();
}

#[wasm_bindgen]
pub fn serve(message: &[u8]) -> Vec<u8> {
    jobs::serve(HANDLERS, message)
}

fn compose(asked: &Compose) -> Result<Sheet> {
    let view = VIEWS.iter().find(|(id, _)| *id == asked.document.view);
    let (desk, (_, view)) =
        (Desk::new(asked)?, view.ok_or_else(|| Error::invalid("There is no such view."))?);
    let blocks = view(&desk);
    Ok(Sheet { blocks, ..desk.finish() })
}
