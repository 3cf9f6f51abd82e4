//! The table of equilibria.

use leptos::prelude::*;
use trophic_views::explore::equilibria::{Row, rows};

use super::trajectories::Live;
use crate::widgets::{button, facts, live, matrix, notes, when};

const FIRST_ROWS: usize = 16;

fn row_view(row: Memo<Row>) -> AnyView {
    let open = RwSignal::new(false);
    let working = move || {
        live(move || {
            let Row { jacobian, details, .. } = row.get();
            view! { <div class="working">{(!jacobian.is_empty()).then(|| matrix("Jacobian", jacobian))}{facts(details)}</div> }.into_any()
        })
    };
    view! {
        <details class="row" on:toggle=move |event| open.set(event_target::<web_sys::Element>(&event).has_attribute("open"))>
            <summary>
                <span class="sign" data-sign=move || row.read().stability></span>
                <span>{move || row.read().name.clone()}</span>
                <span class="numbers">{move || row.read().state.clone()}</span>
                <span>{move || row.read().verdict.clone()}</span>
            </summary>
            {when(move || open.get(), working)}
        </details>
    }
    .into_any()
}

pub fn table(live_view: Live) -> AnyView {
    let most = RwSignal::new(FIRST_ROWS);
    // The rows on show, how many there are in all, and what to say beneath.
    let state = Memo::new(move |_| {
        let read = live_view.with_equilibria(|subject, found| match found {
            Ok(found) => {
                let mut remarks = found.notes.clone();
                let count = found.equilibria.len() + found.continua.len();
                remarks.extend(found.complete.then(|| {
                    format!("It is proved that there are {}.", if count == 0 { "none" } else { "no others" })
                }));
                (rows(subject, found, most.get()), count, remarks)
            }
            Err(reason) => (Vec::new(), 0, vec![reason]),
        });
        read.unwrap_or_default()
    });
    let keyed = move |key: String| {
        row_view(Memo::new(move |_| {
            state.read().0.iter().find(|row| row.key == key).cloned().unwrap_or_default()
        }))
    };
    let more = move || {
        let hidden = move || format!(" {} in all", state.read().1);
        view! { <p class="note">{button("Show more", move || most.update(|most| *most *= 4))}{hidden}</p> }
            .into_any()
    };
    view! {
        <section class="listing" data-figure="equilibria" aria-busy=move || live_view.search_status().is_busy().to_string()>
            <div class="bar"><h2>"Equilibria"</h2></div>
            <For each=move || state.with(|state| state.0.iter().map(|row| row.key.clone()).collect::<Vec<_>>()) key=Clone::clone children=keyed />
            {when(move || state.read().1 > most.get(), more)}
            {notes(move || state.read().2.clone())}
        </section>
    }
    .into_any()
}
