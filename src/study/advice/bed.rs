//! What may make a part fit its printer: a larger printer, or else a smaller chip.

use perfuse_core::Point;

use super::changes::{Change, typed};
use crate::schema::Value;
use crate::spec::Profile;
use crate::study::results::Study;
use crate::templates;

pub fn candidates(study: &Study) -> Vec<Vec<Change>> {
    let mut all = larger_printers(study);
    all.extend(smaller_outline(study));
    all
}

/// The built-in printers of the same kind that hold the network, if the bed is a profile's.
fn larger_printers(study: &Study) -> Vec<Vec<Change>> {
    let size =
        study.design.record.graph.bounds().grown(study.design.record.chip.tube.radius()).size();
    let suits = |&(name, text): &(&str, &str)| {
        let table = Profile::parse(name, text).ok()?.table;
        let &Value::Size([width, depth, _]) = table.get("bed")? else { return None };
        let is_same_kind =
            table.get("nozzle").is_some() == study.design.record.printer.nozzle.is_some();
        let change =
            Change::new(format!("a larger printer, such as {name}"), "printer.profile", name);
        (is_same_kind && size.x <= width && size.y <= depth).then(|| vec![change])
    };
    let printers =
        templates::PRINTERS.iter().filter(|_| study.given().table.get("printer.bed").is_none());
    printers.filter_map(suits).collect()
}

/// An outline that was typed, shrunk to the bed with its holes, ports and number of faces.
fn smaller_outline(study: &Study) -> Option<Vec<Change>> {
    let (problem, table) = (study.problem()?, &study.given().table);
    let (outline, bed) = (&problem.chip.outline, problem.printer.bed?);
    let (size, shape) = (outline.bounds().size(), study.given().shape().ok()?);
    // A channel on the outline sticks out by its radius.
    let fitted = |axis: usize| match (bed[axis] - problem.chip.tube.diameter).floor() {
        room if bed[axis] > 0.0 => size[axis].min(room) / size[axis],
        _ => 1.0,
    };
    let both = fitted(0).min(fitted(1));
    let scale = if shape == "rectangle" { [fitted(0), fitted(1)] } else { [both; 2] };
    let scaled = |at: &Point| typed(Point::new(at.x * scale[0], at.y * scale[1]));
    let listed = |items: Vec<String>| format!("[{}]", items.join(", "));
    let polygon = |points: &[Point]| listed(points.iter().map(scaled).collect());
    let [width, height] = [0, 1].map(|axis| (size[axis] * scale[axis] * 100.0).round() / 100.0);

    let mut pairs: Vec<(String, String)> = match shape {
        "rectangle" => vec![
            ("outline.width".into(), format!("{width} mm")),
            ("outline.height".into(), format!("{height} mm")),
        ],
        "circle" => vec![("outline.diameter".into(), format!("{width} mm"))],
        "polygon" => vec![("outline.points".into(), polygon(outline.outer()))],
        _ => return None,
    };
    let holes: Vec<String> = outline.holes().iter().map(|hole| polygon(hole)).collect();
    pairs.extend((!holes.is_empty()).then(|| ("outline.holes".into(), listed(holes))));
    let ports = problem.ports.iter().take(table.list("port").len()).zip(1..);
    pairs.extend(ports.map(|(port, number)| (format!("port.{number}.at"), scaled(&port.at))));
    let faces = (study.evaluation.metrics.faces.len() as f64 * scale[0] * scale[1]).ceil();
    pairs.push(("network.faces".into(), faces.to_string()));
    Some(vec![Change { words: format!("a chip of only {width} × {height} mm"), pairs }])
}
