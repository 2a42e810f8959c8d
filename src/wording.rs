//! Phrases that many messages share.

/// The least Jaro–Winkler similarity, from 0 to 1, at which a word is taken for a typing error.
const TYPO_SIMILARITY: f64 = 0.8;
/// A longer word is cut before it is compared, to bound the time.
const LONGEST_WORD: usize = 60;

/// The end of a message about an unknown `word`: the nearest of `known`, or else all of them.
pub fn suggestion(word: &str, known: &[impl AsRef<str>]) -> String {
    let word: String = word.to_lowercase().chars().take(LONGEST_WORD).collect();
    let similarity = |name: &&str| strsim::jaro_winkler(&word, name);
    let names = known.iter().map(AsRef::as_ref);
    let nearest = names.clone().max_by(|a, b| similarity(a).total_cmp(&similarity(b)));
    match nearest.filter(|name| similarity(name) > TYPO_SIMILARITY) {
        Some(name) => format!("did you mean \"{name}\"?"),
        None => format!("use one of: {}", names.collect::<Vec<_>>().join(", ")),
    }
}

/// `a`, `a and b`, `a, b and c`.
pub fn listed(items: &[impl AsRef<str>]) -> String {
    match &items.iter().map(AsRef::as_ref).collect::<Vec<_>>()[..] {
        [rest @ .., last] if !rest.is_empty() => format!("{} and {last}", rest.join(", ")),
        one => one.concat(),
    }
}

/// `1 face`, `2 faces`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// `--set` for each of `assignments`, as a shell takes them.
pub fn set_flags(assignments: &[impl AsRef<str>]) -> String {
    let flags = assignments.iter().map(|pair| format!("--set {}", quoted(pair.as_ref())));
    flags.collect::<Vec<_>>().join(" ")
}

/// `text` as one word of a shell. Double quotes work in every shell, but not around every letter.
pub fn quoted(text: &str) -> String {
    match text.contains(['"', '$', '`', '\\', '!']) {
        true => format!("'{}'", text.replace('\'', r"'\''")),
        false => format!("\"{text}\""),
    }
}
