//! The drafts that undo and redo go through.

use serde::{Deserialize, Serialize};

use super::draft::Draft;

/// How many steps can be undone.
const MOST_STEPS: usize = 200;

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct History {
    /// From the oldest to the present one.
    pub done: Vec<Draft>,
    /// From the latest to the next one.
    pub undone: Vec<Draft>,
    /// The digest of what the command line named, when that was last opened.
    pub input: String,
    /// The key that the last step set. Further typing there is the same step.
    #[serde(skip)]
    typed_key: Option<String>,
}

impl History {
    pub fn present(&self) -> Option<&Draft> {
        self.done.last()
    }

    /// Makes `draft` the present one, unless it is that already.
    pub fn push(&mut self, draft: Draft) {
        if self.present() != Some(&draft) {
            self.done.push(draft);
            self.done.drain(..self.done.len().saturating_sub(MOST_STEPS + 1));
            (self.undone, self.typed_key) = (Vec::new(), None);
        }
    }

    /// The draft from before the typing in `key` began, if the last step was such typing.
    pub fn before_typing(&self, key: &str) -> Option<&Draft> {
        self.done.iter().rev().nth(1).filter(|_| self.typed_key.as_deref() == Some(key))
    }

    /// As [`push`](Self::push), for one that sets `key`. If that `continues` the last step, the two are one.
    pub fn push_typed(&mut self, draft: Draft, key: &str, continues: bool) {
        if continues && self.before_typing(key).is_some() {
            self.done.pop();
        }
        let is_new = self.present() != Some(&draft);
        self.push(draft);
        self.typed_key = is_new.then(|| key.to_owned());
    }

    pub fn can_undo(&self) -> bool {
        self.done.len() > 1
    }

    pub fn undo(&mut self) {
        if self.can_undo() {
            self.undone.extend(self.done.pop());
            self.typed_key = None;
        }
    }

    pub fn redo(&mut self) {
        self.done.extend(self.undone.pop());
    }
}
