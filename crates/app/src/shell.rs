//! The page as a whole: header, controls, view and editor.

use leptos::prelude::*;
use trophic_document::Document;
use trophic_figure::Theme;

use crate::browser::media;
use crate::panels::{editor, equations, picker, sliders};
use crate::session::Session;
use crate::views;
use crate::widgets::{toggle, when};

const FIRST_EXAMPLE: &str = "competing-prey";

pub fn page() -> AnyView {
    let dark = media("(prefers-color-scheme: dark)");
    let theme = Signal::derive(move || Theme { dark: dark.get(), scale: 1.0 });
    let session = Session::new(Document::of_example(FIRST_EXAMPLE).unwrap_or_default(), theme);
    let editing = RwSignal::new(false);
    listen_for_undo(session);
    view! {
        <div class="app" class:editing=editing>
            <header>
                <h1>"Trophic"</h1>
                {picker::picker(session, editing)}
                <span class="actions">
                    <button type="button" class="icon" title="Undo" aria-label="Undo" on:click=move |_| session.undo()
                        disabled=move || !session.history.read().can_undo()>"↶"</button>
                    <button type="button" class="icon" title="Redo" aria-label="Redo" on:click=move |_| session.redo()
                        disabled=move || !session.history.read().can_redo()>"↷"</button>
                </span>
            </header>
            {controls(session, editing)}
            <main>{views::tabs(session)}{views::current(session)}</main>
            {when(move || editing.get(), move || editor::editor(session, editing))}
        </div>
    }
    .into_any()
}

fn controls(session: Session, editing: RwSignal<bool>) -> AnyView {
    view! {
        <aside aria-label="Model and values">
            <section class="model">
                <div class="bar"><h2>"Model"</h2>{toggle("Edit", editing.into(), Callback::new(move |on| editing.set(on)))}</div>
                {when(move || !editing.get(), move || (equations::equations(session), editor::remarks(session)).into_any())}
            </section>
            {sliders::scenario(session)}
            <section class="values">
                <div class="bar"><h2>"Parameters"</h2>{sliders::reset_all(session)}</div>
                {sliders::sliders(session, false)}
            </section>
            <section class="values">
                <div class="bar"><h2>"Start"</h2></div>
                {sliders::sliders(session, true)}
                {sliders::time_span(session)}
            </section>
            <section class="story">{equations::about(session)}</section>
        </aside>
    }
    .into_any()
}

/// One history serves the sliders and the editor, since a text area forgets its own when a fix is applied.
fn listen_for_undo(session: Session) {
    window_event_listener(leptos::ev::keydown, move |event| {
        let in_a_box = event_target::<web_sys::Element>(&event).matches("input[type=text]").unwrap_or(false);
        match event.key().to_lowercase().as_str() {
            _ if in_a_box || event.alt_key() || !(event.ctrl_key() || event.meta_key()) => return,
            "z" if event.shift_key() => session.redo(),
            "z" => session.undo(),
            "y" => session.redo(),
            _ => return,
        }
        event.prevent_default();
    });
}
