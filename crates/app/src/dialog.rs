//! The page's one modal dialog.

use leptos::html;
use leptos::prelude::*;

use crate::widgets::{icon_button, live};

/// A title, and what builds the content.
type Content = (&'static str, Callback<(), AnyView>);

#[derive(Clone, Copy, Default)]
pub struct Dialog(RwSignal<Option<Content>>);

impl Dialog {
    pub fn show(self, title: &'static str, content: Callback<(), AnyView>) {
        self.0.set(Some((title, content)));
    }

    pub fn close(self) {
        self.0.set(None);
    }

    pub fn view(self) -> AnyView {
        let node = NodeRef::<html::Dialog>::new();
        Effect::new(move || match (node.get(), self.0.read().is_some()) {
            (Some(dialog), true) if !dialog.open() => _ = dialog.show_modal(),
            (Some(dialog), false) => dialog.close(),
            _ => {}
        });
        let title = move || self.0.get().map(|(title, _)| title);
        let on_backdrop = move |event: web_sys::PointerEvent| {
            if event.target() == event.current_target() {
                self.close();
            }
        };
        view! {
            <dialog node_ref=node aria-labelledby="dialog-title" on:close=move |_| self.close() on:pointerdown=on_backdrop>
                <div class="sheet">
                    <div class="bar"><h2 id="dialog-title">{title}</h2>{icon_button("×", "Close", move || self.close())}</div>
                    {live(move || self.0.get().and_then(|(_, content)| untrack(|| content.try_run(()))).into_any())}
                </div>
            </dialog>
        }
        .into_any()
    }
}
