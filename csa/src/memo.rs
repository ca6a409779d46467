//! Costly values that are worked out once for an owner, its clones, and owners equal to it.

use std::fmt;
use std::sync::{Arc, Mutex, OnceLock, PoisonError, Weak};

/// The values that some owner still holds, by what they were worked out from.
pub(crate) struct Registry<K, T>(Mutex<Vec<(K, Weak<OnceLock<T>>)>>);

impl<K: Clone + PartialEq, T> Registry<K, T> {
    pub(crate) const fn new() -> Self {
        Self(Mutex::new(Vec::new()))
    }

    fn cell(&self, key: &K) -> Arc<OnceLock<T>> {
        let mut cells = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        cells.retain(|(_, cell)| cell.strong_count() > 0);
        let known = cells.iter().filter(|(other, _)| other == key).find_map(|(_, cell)| cell.upgrade());
        known.unwrap_or_else(|| {
            let cell = Arc::default();
            cells.push((key.clone(), Arc::downgrade(&cell)));
            cell
        })
    }
}

/// An owner's hold on its value. It follows from the owner's other fields, so all memos are equal.
#[derive(Clone)]
pub(crate) struct Memo<T>(Arc<OnceLock<Arc<OnceLock<T>>>>);

impl<T> Memo<T> {
    /// The value for `key`. It is made outside the registry's lock, so only its own users wait for it.
    pub(crate) fn get<K: Clone + PartialEq>(
        &self,
        registry: &Registry<K, T>,
        key: &K,
        make: impl FnOnce() -> T,
    ) -> &T {
        self.0.get_or_init(|| registry.cell(key)).get_or_init(make)
    }
}

impl<T> Default for Memo<T> {
    fn default() -> Self {
        Self(Arc::default())
    }
}

impl<T> PartialEq for Memo<T> {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl<T> fmt::Debug for Memo<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("..")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn equal_keys_share_a_value_for_as_long_as_it_is_held() {
        let registry = Registry::new();
        let first = Memo::default();
        assert_eq!(*first.clone().get(&registry, &'a', || 1), 1);
        assert_eq!(*Memo::default().get(&registry, &'a', || 2), 1);
        assert_eq!(*Memo::default().get(&registry, &'b', || 3), 3);
        drop(first);
        assert_eq!(*Memo::default().get(&registry, &'a', || 4), 4);
    }
}
