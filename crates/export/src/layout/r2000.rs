//! Finishes what the `dxf` crate writes as a complete R2000 file.
//!
//! The crate leaves out empty tables, the blocks of model and paper space, the root dictionary
//! and most handles and owners, and it stamps its header with times and GUIDs. Its table records
//! and entities are kept, in a frame that has all of these and a header that never varies.

use std::fmt::{Display, Write};

use perfuse_core::geometry::Bounds;

type GroupPair<'a> = (u16, &'a str);

/// The tables whose records come from the crate, in the order that AutoCAD writes them.
const TABLES: [&str; 7] = ["VPORT", "LTYPE", "LAYER", "STYLE", "VIEW", "UCS", "APPID"];

/// Fixed handles, for objects that are referred to before they are written. The rest count on from
/// these.
const ROOT_DICTIONARY: usize = 1;
const GROUPS: usize = 2;
const PLOT_STYLES: usize = 3;
const NORMAL_PLOT_STYLE: usize = 4;
const MODEL_SPACE: usize = 5;
const PAPER_SPACE: usize = 6;
const SPACES: [(&str, usize); 2] = [("*Model_Space", MODEL_SPACE), ("*Paper_Space", PAPER_SPACE)];

pub(super) fn complete(written: &str, extent: Bounds) -> String {
    let mut lines = written.lines();
    let pairs: Vec<GroupPair> =
        std::iter::from_fn(|| Some((lines.next()?.trim().parse().ok()?, lines.next()?))).collect();
    let records: Vec<&[GroupPair]> = pairs.chunk_by(|_, next| next.0 != 0).collect();
    let entities = records.iter().skip_while(|record| record.get(1) != Some(&(2, "ENTITIES")));

    let mut body =
        DxfWriter { text: String::with_capacity(written.len()), last_handle: PAPER_SPACE };
    body.section("CLASSES", |_| {});
    body.section("TABLES", |file| file.tables(&records));
    body.section("BLOCKS", DxfWriter::blocks);
    body.section("ENTITIES", |file| {
        for record in entities.skip(1).take_while(|record| record[0].1 != "ENDSEC") {
            file.copy(record, MODEL_SPACE);
        }
    });
    body.section("OBJECTS", DxfWriter::dictionaries);
    body.pair(0, "EOF");

    let mut head = DxfWriter { text: String::new(), ..body };
    head.section("HEADER", |file| file.header(extent));
    head.text + &body.text
}

struct DxfWriter {
    text: String,
    last_handle: usize,
}

impl DxfWriter {
    fn pair(&mut self, code: u16, value: impl Display) {
        // Writing to a string cannot fail.
        let _ = write!(self.text, "{code:3}\r\n{value}\r\n");
    }

    fn pairs(&mut self, pairs: &[GroupPair]) {
        pairs.iter().for_each(|&(code, value)| self.pair(code, value));
    }

    fn pointer(&mut self, code: u16, handle: usize) {
        self.pair(code, format_args!("{handle:X}"));
    }

    fn fresh_handle(&mut self) -> usize {
        self.last_handle += 1;
        self.last_handle
    }

    fn section(&mut self, name: &str, fill: impl FnOnce(&mut Self)) {
        self.pairs(&[(0, "SECTION"), (2, name)]);
        fill(self);
        self.pair(0, "ENDSEC");
    }

    fn begin(&mut self, kind: &str, handle: usize, owner: usize) {
        self.pair(0, kind);
        self.pointer(if kind == "DIMSTYLE" { 105 } else { 5 }, handle);
        self.pointer(330, owner);
    }

    /// Writes a record with a fresh handle and its owner, and drops its pointers to other objects.
    fn copy(&mut self, record: &[GroupPair], owner: usize) {
        let handle = self.fresh_handle();
        self.begin(record[0].1, handle, owner);
        for &(code, value) in &record[1..] {
            match code {
                5 | 330..=369 => {}
                390 => self.pointer(code, NORMAL_PLOT_STYLE),
                _ => self.pair(code, value),
            }
        }
    }

    fn header(&mut self, extent: Bounds) {
        self.pairs(&[(9, "$ACADVER"), (1, "AC1015"), (9, "$DWGCODEPAGE"), (3, "ANSI_1252")]);
        for (name, corner) in [("$EXTMIN", extent.min), ("$EXTMAX", extent.max)] {
            self.pair(9, name);
            for (code, value) in [(10, corner.x), (20, corner.y), (30, 0.0)] {
                self.pair(code, format_args!("{value:.6}"));
            }
        }
        // Metric line types and hatches, and millimetres.
        self.pairs(&[(9, "$MEASUREMENT"), (70, "1"), (9, "$INSUNITS"), (70, "4")]);
        self.pair(9, "$HANDSEED");
        self.pointer(5, self.last_handle + 1);
    }

    fn table(&mut self, name: &str, count: usize, fill: impl FnOnce(&mut Self, usize)) {
        let handle = self.fresh_handle();
        self.pairs(&[(0, "TABLE"), (2, name)]);
        self.pointer(5, handle);
        self.pairs(&[(330, "0"), (100, "AcDbSymbolTable")]);
        self.pair(70, count);
        fill(self, handle);
        self.pair(0, "ENDTAB");
    }

    fn tables(&mut self, records: &[&[GroupPair]]) {
        const RECORD: GroupPair = (100, "AcDbSymbolTableRecord");
        for name in TABLES {
            let rows = records.iter().filter(|record| record[0].1 == name);
            self.table(name, rows.clone().count(), |file, table| {
                rows.for_each(|row| file.copy(row, table));
            });
        }
        self.table("DIMSTYLE", 1, |file, table| {
            file.pair(100, "AcDbDimStyleTable");
            let subclass = (100, "AcDbDimStyleTableRecord");
            file.copy(&[(0, "DIMSTYLE"), RECORD, subclass, (2, "STANDARD"), (70, "0")], table);
        });
        self.table("BLOCK_RECORD", SPACES.len(), |file, table| {
            for (name, handle) in SPACES {
                file.begin("BLOCK_RECORD", handle, table);
                file.pairs(&[RECORD, (100, "AcDbBlockTableRecord"), (2, name)]);
            }
        });
    }

    fn blocks(&mut self) {
        for (name, record) in SPACES {
            let space = (67, if record == PAPER_SPACE { "1" } else { "0" });
            let start =
                |kind, class| [(0, kind), (100, "AcDbEntity"), space, (8, "0"), (100, class)];
            self.copy(&start("BLOCK", "AcDbBlockBegin"), record);
            self.pairs(&[(2, name), (70, "0"), (10, "0.0"), (20, "0.0"), (30, "0.0")]);
            self.pairs(&[(3, name), (1, "")]);
            self.copy(&start("ENDBLK", "AcDbBlockEnd"), record);
        }
    }

    fn dictionary(&mut self, kind: &str, handle: usize, entries: &[(&str, usize)]) {
        self.begin(kind, handle, if handle == ROOT_DICTIONARY { 0 } else { ROOT_DICTIONARY });
        self.pairs(&[(100, "AcDbDictionary"), (281, "1")]);
        for &(name, entry) in entries {
            self.pair(3, name);
            self.pointer(350, entry);
        }
    }

    /// The root dictionary, the groups, and the plot style that every layer must point to.
    fn dictionaries(&mut self) {
        let root = [("ACAD_GROUP", GROUPS), ("ACAD_PLOTSTYLENAME", PLOT_STYLES)];
        self.dictionary("DICTIONARY", ROOT_DICTIONARY, &root);
        self.dictionary("DICTIONARY", GROUPS, &[]);
        self.dictionary("ACDBDICTIONARYWDFLT", PLOT_STYLES, &[("Normal", NORMAL_PLOT_STYLE)]);
        self.pair(100, "AcDbDictionaryWithDefault");
        self.pointer(340, NORMAL_PLOT_STYLE);
        self.begin("ACDBPLACEHOLDER", NORMAL_PLOT_STYLE, PLOT_STYLES);
    }
}
