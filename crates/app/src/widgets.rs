//! Small controls that many panels use. Closures are boxed, so that each control is compiled once.

use leptos::prelude::*;
use trophic_core::{Parameter, Variable};
use trophic_views::labelled;

use crate::session::Session;
use crate::work::Status;

pub fn button(text: &'static str, act: impl Fn() + Send + Sync + 'static) -> AnyView {
    plain_button("", text, None, Callback::new(move |()| act()))
}

/// A button that shows a sign, and is named by `label`.
pub fn icon_button(sign: &'static str, label: &str, act: impl Fn() + Send + Sync + 'static) -> AnyView {
    plain_button("icon", sign, Some(label.to_owned()), Callback::new(move |()| act()))
}

fn plain_button(
    class: &'static str,
    text: &'static str,
    label: Option<String>,
    act: Callback<()>,
) -> AnyView {
    view! { <button type="button" class=class title=label.clone() aria-label=label on:click=move |_| act.run(())>{text}</button> }
        .into_any()
}

/// A button that stays pressed.
pub fn toggle(text: &'static str, on: Signal<bool>, set: Callback<bool>) -> AnyView {
    let flip = move |_| set.run(!on.get_untracked());
    view! { <button type="button" aria-pressed=move || on.get().to_string() on:click=flip>{text}</button> }
        .into_any()
}

pub fn option_toggle(
    session: Session,
    text: &'static str,
    key: &'static str,
    figures: &'static [&'static str],
) -> AnyView {
    let on = Signal::derive(move || session.options.with(|options| options.is_on(key)));
    toggle(text, on, Callback::new(move |on| session.set_option(key, u8::from(on), figures)))
}

/// Shows `content` while the condition holds, and builds it afresh each time.
pub fn when(
    holds: impl Fn() -> bool + Send + Sync + 'static,
    content: impl Fn() -> AnyView + Send + Sync + 'static,
) -> AnyView {
    let (holds, content) = (Memo::new(move |_| holds()), Callback::new(move |()| content()));
    dynamic(Box::new(move || if holds.get() { untrack(|| content.run(())) } else { ().into_any() }))
}

/// Content that is rebuilt whenever what it reads changes.
pub fn live(content: impl Fn() -> AnyView + Send + 'static) -> AnyView {
    dynamic(Box::new(content))
}

fn dynamic(content: Box<dyn Fn() -> AnyView + Send>) -> AnyView {
    (move || content()).into_any()
}

/// A value and its text, for each choice of a select.
pub type Choices = Vec<(String, String)>;

pub fn select(
    label: &'static str,
    choices: Signal<Choices>,
    chosen: Signal<String>,
    choose: Callback<String>,
) -> AnyView {
    let choices = Memo::new(move |_| choices.get());
    let options = move || {
        let option = |(value, text): (String, String)| {
            let own = value.clone();
            view! { <option value=value prop:selected=move || chosen.get() == own>{text}</option> }.into_any()
        };
        choices.get().into_iter().map(option).collect::<Vec<_>>()
    };
    view! {
        <label class="field">
            <span>{label}</span>
            <select aria-label=label on:change=move |event| choose.run(event_target_value(&event))>{options}</select>
        </label>
    }
    .into_any()
}

/// A select for an option whose choices and present value depend on the model.
pub fn option_select(
    session: Session,
    label: &'static str,
    key: &'static str,
    figures: &'static [&'static str],
    state: impl Fn(&trophic_views::Subject, &trophic_document::Options) -> (Choices, String)
    + Send
    + Sync
    + 'static,
) -> AnyView {
    let state = Memo::new(move |_| {
        session.subject.get().map(|subject| state(&subject, &session.options.read())).unwrap_or_default()
    });
    state_select(label, state, Callback::new(move |value: String| session.set_option(key, value, figures)))
}

fn state_select(label: &'static str, state: Memo<(Choices, String)>, choose: Callback<String>) -> AnyView {
    select(label, Signal::derive(move || state.get().0), Signal::derive(move || state.get().1), choose)
}

pub fn variable_choices(variables: &[Variable]) -> Choices {
    variables
        .iter()
        .map(|variable| (variable.name.clone(), labelled(&variable.description, &variable.symbol)))
        .collect()
}

pub fn parameter_choices(parameters: &[Parameter]) -> Choices {
    let text = |it: &Parameter| format!("{} {}", it.symbol, it.description.as_deref().unwrap_or(""));
    parameters.iter().map(|parameter| (parameter.name.clone(), text(parameter))).collect()
}

/// A box for any number, written with a point or a comma, or as a formula such as 3/104.
pub fn number_box(label: String, value: Signal<f64>, least: f64, set: Callback<f64>) -> AnyView {
    let (typed, problem) = (RwSignal::new(None::<String>), RwSignal::new(None::<String>));
    Effect::new(move || {
        value.track();
        typed.set(None);
        problem.set(None);
    });
    let commit = move |event| {
        let text = event_target_value(&event);
        let read = trophic_views::words::read_number(&text).and_then(|number| {
            if number >= least { Ok(number) } else { Err("This must be larger.".to_owned()) }
        });
        problem.set(read.as_ref().err().cloned());
        typed.set(read.is_err().then_some(text));
        read.into_iter().for_each(|number| set.run(number));
    };
    view! {
        <input class="number" type="text" autocomplete="off" spellcheck="false" aria-label=label
            aria-invalid=move || problem.read().is_some().to_string()
            prop:value=move || typed.get().unwrap_or_else(|| trophic_views::words::editable(value.get()))
            on:change=commit />
        {move || problem.get().map(|problem| view! { <span class="problem" role="alert">{problem}</span> })}
    }
    .into_any()
}

/// The sentence that opens a view. It fades while a newer one is on its way.
pub fn headline(status: Status, text: Signal<String>) -> AnyView {
    view! { <p class="headline" role="status" aria-busy=move || status.is_busy().to_string()>{text}</p> }
        .into_any()
}

/// Cautions and errors, one paragraph each.
pub fn notes(texts: impl Fn() -> Vec<String> + Send + Sync + 'static) -> AnyView {
    let texts = Memo::new(move |_| texts());
    live(move || {
        texts
            .get()
            .into_iter()
            .map(|text| view! { <p class="note">{text}</p> })
            .collect::<Vec<_>>()
            .into_any()
    })
}

pub fn facts(entries: Vec<(&'static str, String)>) -> AnyView {
    let entry = |(term, text): (&'static str, String)| view! { <dt>{term}</dt><dd>{text}</dd> };
    view! { <dl class="facts">{entries.into_iter().map(entry).collect::<Vec<_>>()}</dl> }.into_any()
}

pub fn matrix(label: &'static str, rows: Vec<Vec<String>>) -> AnyView {
    let cell = |text: String| view! { <td>{text}</td> };
    let row = |cells: Vec<String>| view! { <tr>{cells.into_iter().map(cell).collect::<Vec<_>>()}</tr> };
    view! {
        <div class="scrolls" tabindex="0" role="group" aria-label=label>
            <table class="matrix"><caption>{label}</caption><tbody>{rows.into_iter().map(row).collect::<Vec<_>>()}</tbody></table>
        </div>
    }
    .into_any()
}
