//! Undo and redo. A run of like changes, such as one drag or a burst of typing, is one step.

use crate::Document;

const DEPTH: usize = 200;
/// Milliseconds of quiet that end a run.
const PAUSE: f64 = 700.0;

#[derive(Default)]
pub struct History {
    past: Vec<Document>,
    future: Vec<Document>,
    run: Option<(String, f64)>,
}

impl History {
    /// Notes the document as it was `before` a change of this kind, made at `now` milliseconds.
    pub fn record(&mut self, before: Document, kind: &str, now: f64) {
        let last = self.run.replace((kind.to_owned(), now));
        if kind.is_empty() || !last.is_some_and(|(last, then)| last == kind && now - then < PAUSE) {
            self.past.drain(..self.past.len().saturating_sub(DEPTH));
            self.past.push(before);
        }
        self.future.clear();
    }

    pub fn can_undo(&self) -> bool {
        !self.past.is_empty()
    }

    pub fn can_redo(&self) -> bool {
        !self.future.is_empty()
    }

    pub fn undo(&mut self, present: Document) -> Option<Document> {
        self.run = None;
        self.past.pop().inspect(|_| self.future.push(present))
    }

    pub fn redo(&mut self, present: Document) -> Option<Document> {
        self.run = None;
        self.future.pop().inspect(|_| self.past.push(present))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_burst_of_typing_is_one_step() {
        let mut history = History::default();
        for (text, now) in [("", 0.0), ("a", 100.0), ("ab", 2000.0)] {
            history.record(Document::of_text(text), "text", now);
        }
        assert_eq!(history.undo(Document::of_text("abc")).unwrap().model, "ab");
        assert_eq!(history.undo(Document::of_text("ab")).unwrap().model, "");
        assert!(!history.can_undo());
        assert_eq!(history.redo(Document::of_text("")).unwrap().model, "ab");
    }
}
