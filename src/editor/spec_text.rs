//! A spec whose keys are changed one by one, and that stays a file for the command line.

use perfuse_core::Tissue;
use perfuse_export::text::figure;

use super::toml_writer::{as_string, rewritten, typed};
use crate::error::Result;
use crate::schema::{Key, Kind, Node, Raw, key_parts};
use crate::spec::{
    DEMAND_FACTOR, Override, REGION, SHAPES, SPEC_KEYS, SpecBuilder, settle_pattern,
};

pub const PROFILE: &str = "printer.profile";

/// TOML text, and its values as they have been changed since. They need not be valid.
#[derive(Clone)]
pub struct SpecText {
    text: String,
    read: Node,
    tree: Node,
}

impl SpecText {
    /// Errors call it `name`.
    pub fn parse(name: &str, text: &str) -> Result<Self> {
        // This also holds it to the limit on size.
        SpecBuilder::parse(name, text)?;
        let read = Node::parse(text, name)?;
        let mut tree = read.clone();
        make_lists(&mut tree, &SPEC_KEYS);
        Ok(Self { text: text.replace("\r\n", "\n"), read, tree })
    }

    /// The same without its comments, which changes would make untrue.
    pub fn without_comments(self) -> Self {
        Self { text: String::new(), ..self }
    }

    /// The text with its changes.
    pub fn text(&self) -> String {
        match !self.text.is_empty() && typed(&self.read) == typed(&self.tree) {
            true => self.text.clone(),
            false => rewritten(&self.text, &self.read, &self.tree),
        }
    }

    /// The value at a dotted `key`, as an override would give it.
    pub fn get(&self, key: &str) -> Option<String> {
        self.tree.get(key).map(typed)
    }

    /// The same as it was typed into a field.
    pub fn shown(&self, key: &str) -> String {
        match self.tree.get(key) {
            Some(Node { raw: Raw::Text(text), .. }) => text.clone(),
            other => other.map(typed).unwrap_or_default(),
        }
    }

    /// The keys of the entries of the list at `key`, such as `port.1`.
    pub fn entries(&self, key: &str) -> Vec<String> {
        let Some(Node { raw: Raw::List(items), .. }) = self.tree.get(key) else { return vec![] };
        (1..=items.len()).map(|number| format!("{key}.{number}")).collect()
    }

    /// The key that a new entry of that list would have.
    pub fn next_entry(&self, key: &str) -> String {
        format!("{key}.{}", self.entries(key).len() + 1)
    }

    /// The keys that the table at `key` has, or the whole spec if that is empty.
    pub fn keys_in(&self, key: &str) -> Vec<String> {
        let Some(Node { raw: Raw::Table(entries), .. }) = self.tree.get(key) else { return vec![] };
        entries.iter().map(|own| format!("{key}.{}", own.0).trim_matches('.').to_owned()).collect()
    }

    /// Sets a key as `--set` does, and removes those that it stands in place of. A value that cannot
    /// be read is kept as text, for the spec's own check to name.
    pub fn set(&mut self, key: &str, value: &str) -> Result<()> {
        let key = key_parts(key).collect::<Vec<_>>().join(".");
        if key == DEMAND_FACTOR {
            return self.scale_cells(value);
        }
        let assignment = |value: &str| Override::new(format!("{key}={value}"));
        assignment(value)
            .lay_over(&mut self.tree)
            .or_else(|_| assignment(&as_string(value)).lay_over(&mut self.tree))?;
        settle_pattern(&mut self.tree)?;
        if let Some(owner) = key.strip_suffix(".demand") {
            self.remove(&format!("{owner}.cells"));
        } else if let Some((owner, _)) = key.split_once(".cells") {
            self.remove(&format!("{owner}.demand"));
        } else if let Some(name) = key.strip_prefix("outline.") {
            self.keep_one_shape(name, value)?;
        }
        Ok(())
    }

    /// Sets each of several `KEY=VALUE`.
    pub fn set_all(&mut self, assignments: &[impl AsRef<str>]) -> Result<()> {
        assignments.iter().try_for_each(|own| {
            Override::from(own).split().and_then(|(key, value)| self.set(key, value))
        })
    }

    /// Removes a key or an entry, and a list that is then empty.
    pub fn remove(&mut self, key: &str) {
        self.tree.remove(key);
        let parent = key.rsplit_once('.').map(|own| own.0);
        if let Some(list) = parent.filter(|own| self.get(own).as_deref() == Some("[]")) {
            self.tree.remove(list);
        }
    }

    /// The outline's shape: the one that it names, or else the one whose keys it has.
    pub fn shape(&self) -> &'static str {
        let has_keys = |keys: &[&str]| keys.iter().any(|key| self.has(&format!("outline.{key}")));
        let named = self.tree.get("outline.shape");
        let is_it = |own: &&(&str, &[&str])| named.map_or(has_keys(own.1), |it| it.is_word(own.0));
        SHAPES.iter().find(is_it).unwrap_or(&SHAPES[0]).0
    }

    /// Those of its keys that may name a file.
    pub fn file_keys(&self) -> Vec<String> {
        let of_regions = self.entries(REGION).into_iter().map(|region| format!("{region}.file"));
        ["outline.file", PROFILE].map(str::to_owned).into_iter().chain(of_regions).collect()
    }

    pub fn has(&self, key: &str) -> bool {
        self.tree.get(key).is_some()
    }

    /// After the outline's key `name` was set to `value`, removes what belongs to another shape.
    fn keep_one_shape(&mut self, name: &str, value: &str) -> Result<()> {
        // The keys that say how a drawing is read serve a drawing of channels too.
        let gives = |own: &&(&str, &[&str])| match own.0 {
            shape if name == "shape" => shape.eq_ignore_ascii_case(value.trim()),
            "file" => name == "file",
            _ => own.1.contains(&name),
        };
        let Some(&(shape, _)) = SHAPES.iter().find(gives) else { return Ok(()) };
        let foreign = SHAPES.iter().filter(|own| own.0 != shape).flat_map(|own| own.1);
        foreign.for_each(|key| self.remove(&format!("outline.{key}")));
        match self.shape() == shape {
            true => Ok(()),
            false => Override::new(format!("outline.shape={shape}")).lay_over(&mut self.tree),
        }
    }

    /// Multiplies the cells everywhere, since a file may not hold that `factor` itself.
    fn scale_cells(&mut self, factor: &str) -> Result<()> {
        let spec = SpecBuilder::parse("", &self.text())?.set(format!("{DEMAND_FACTOR}={factor}"));
        let table = spec.table()?.table;
        let factor = table.number(DEMAND_FACTOR).unwrap_or(1.0);
        let regions = self.entries(REGION).into_iter().zip(table.list(REGION));
        let mut owners = vec![("tissue".to_owned(), table.list("tissue.cells"), None)];
        owners[0].2 = table.number("tissue.demand").or(Some(Tissue::default().demand));
        owners.extend(regions.map(|(key, own)| (key, own.list("cells"), own.number("demand"))));
        for (owner, cells, demand) in owners {
            for (entry, number) in cells.iter().zip(1..) {
                let density = figure(factor * entry.number("density").unwrap_or_default());
                self.set(&format!("{owner}.cells.{number}.density"), &(density + " cells/mL"))?;
            }
            if let Some(demand) = demand.filter(|_| cells.is_empty()) {
                self.set(&format!("{owner}.demand"), &(figure(factor * demand) + " kg/m3/s"))?;
            }
        }
        Ok(())
    }
}

/// Gives each list one form: a lone table becomes its one entry, and two spellings are joined.
fn make_lists(node: &mut Node, keys: &[Key]) {
    let Raw::Table(entries) = &mut node.raw else { return };
    for (name, mut own) in std::mem::take(entries) {
        match keys.iter().find(|key| key.name == name).map(|key| &key.kind) {
            Some(Kind::Table(inner)) => make_lists(&mut own, inner),
            Some(Kind::List(inner)) => {
                if matches!(own.raw, Raw::Table(_)) {
                    own.raw = Raw::List(vec![own.clone()]);
                }
                if let Raw::List(items) = &mut own.raw {
                    items.iter_mut().for_each(|item| make_lists(item, inner));
                    let earlier = entries.iter_mut().find(|entry| entry.0 == name);
                    if let Some(Raw::List(first)) = earlier.map(|entry| &mut entry.1.raw) {
                        first.append(items);
                        continue;
                    }
                }
            }
            _ => {}
        }
        entries.push((name, own));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn after(text: &str, change: impl FnOnce(&mut SpecText)) -> String {
        let mut spec = SpecText::parse("", text).unwrap();
        change(&mut spec);
        spec.text()
    }

    fn set(text: &str, assignment: &str) -> String {
        after(text, |spec| spec.set_all(&[assignment]).unwrap())
    }

    #[test]
    fn comments_and_spellings_stay() {
        let text = "# Ours\n[Printer]\nMin-Wall = '1 mm' # measured\nbed = [1,2, 3]\n";
        assert_eq!(set(text, "printer.min_wall=2 mm"), text.replace("'1 mm'", "\"2 mm\""));
        let ports = "# in\n[[port]]\nat = [0, 1]\n# out\n[[port]]\nat = [9, 1]\n";
        assert_eq!(after(ports, |spec| spec.remove("port.1")), "# out\n[[port]]\nat = [9, 1]\n");
    }

    #[test]
    fn a_key_takes_the_place_of_its_rivals() {
        for (text, assignment, expected) in [
            (
                "perfusion.flow = '1 uL/s'",
                "perfusion.pressure=1 Pa",
                "perfusion.pressure = \"1 Pa\"",
            ),
            ("tissue.cells.type = 'a'", "tissue.demand=0", "tissue.demand = 0"),
            ("outline.width = '1 mm'", "outline.shape=circle", "outline.shape = \"circle\""),
            (
                "outline.shape = 'circle'",
                "outline.file=a",
                "outline.shape = \"file\"\noutline.file = \"a\"",
            ),
        ] {
            assert_eq!(set(text, assignment).trim(), expected);
        }
    }

    #[test]
    fn any_text_is_read_back_as_it_was_typed() {
        for typed in
            ["[1,", "a\"\nb = 1", "1_000", "+5", "0x10", "1e6", "2026-01-01", "1.5 # c", "nan"]
        {
            for start in ["", "solute = { name = 'a' }", "[solute]\nname = “a”"] {
                let text = set(start, &format!("solute.name={typed}"));
                assert_eq!(
                    SpecText::parse("", &text).unwrap().shown("solute.name"),
                    typed,
                    "{text}"
                );
            }
        }
    }

    #[test]
    fn every_form_of_a_list_has_entries() {
        for text in ["[port]\nshare = 1", "[[Port]]\nshare = 1", "port = [{ share = 1 }]"] {
            let spec = SpecText::parse("", &set(text, "port.2.share=2")).unwrap();
            assert_eq!(spec.get("port").unwrap(), "[{ share = 1 }, { share = 2 }]");
        }
    }
}
