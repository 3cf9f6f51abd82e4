//! The models that someone has typed, so that opening another loses nothing.

use serde::{Deserialize, Serialize};

use crate::Document;

const MOST: usize = 100;

/// Newest first, each under the id that its document carries.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Drafts(Vec<(u64, Document)>);

impl Drafts {
    /// The key in storage, which holds the version of the format.
    pub const KEY: &str = "trophic-drafts-1";

    pub fn all(&self) -> impl Iterator<Item = Document> {
        self.0.iter().map(|(id, document)| Document { draft: Some(*id), ..document.clone() })
    }

    /// Takes in what another tab or an earlier visit stored. Anything unreadable is ignored.
    pub fn merge(&mut self, stored: &str) {
        let Ok(Self(mut merged)) = serde_json::from_str(stored) else { return };
        self.0.retain(|(id, _)| merged.iter().all(|(other, _)| other != id));
        merged.append(&mut self.0);
        self.0 = merged;
    }

    pub fn to_stored(&self) -> String {
        serde_json::to_string(self).unwrap_or_default()
    }

    pub fn keep(&mut self, document: &Document) {
        if let Some(id) = document.draft.filter(|_| document.is_edited() && !document.model.trim().is_empty())
        {
            self.forget(id);
            self.0.insert(0, (id, document.clone()));
            self.0.truncate(MOST);
        }
    }

    pub fn forget(&mut self, id: u64) {
        self.0.retain(|(other, _)| *other != id);
    }

    /// The draft that has this text, so that a reloaded page goes on with it and starts no second.
    pub fn id_of(&self, model: &str) -> Option<u64> {
        self.0.iter().find(|(_, document)| document.model == model).map(|(id, _)| *id)
    }
}
