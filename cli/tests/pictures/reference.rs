//! The real WaveDrom, from `npm install --global wavedrom@3.7.0`.

use std::process::Command;

use roxmltree::{Document, Node};
use serde_json::Value;
use timing_spec_compiler::emit::picture::wavedrom_files;
use timing_spec_compiler::syntax::wavedrom::File;

use crate::drawing::{FORMULAS, lowered};

/// The width of half a cell, in pixels.
const BRICK: f64 = 20.0;

fn wavedrom(arguments: &[&str]) -> String {
    let output = Command::new("wavedrom").args(arguments).output().expect("wavedrom is installed");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

fn render(json: &str) -> String {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, json).unwrap();
    wavedrom(&["--input", file.path().to_str().unwrap()])
}

fn id<'a>(node: &Node<'a, '_>) -> &'a str {
    node.attribute("id").unwrap_or("")
}

/// How far right an element is moved.
fn shift(node: &Node) -> f64 {
    let x = node.attribute("transform").and_then(|text| text.split(['(', ',', ')']).nth(1));
    x.map_or(0.0, |x| x.parse().unwrap())
}

#[test]
#[ignore = "needs wavedrom"]
fn it_draws_every_lane_edge_and_label_that_we_write() {
    assert_eq!(wavedrom(&["--version"]).trim(), "3.7.0");
    let many: String = (0..300).map(|marker| format!("<m{marker}>{}", marker % 2)).collect();
    let many = format!(r#"diagram {{ p: "{many}"; q: "{many}"; }}"#);
    for formula in FORMULAS.into_iter().chain([&*many]) {
        let text = &wavedrom_files(&lowered(formula))[0].1;
        let json: Value = serde_json::from_str(text).unwrap();
        let svg = render(text);
        let svg = Document::parse(&svg).unwrap();
        let lanes = svg.descendants().filter(|node| id(node).starts_with("wavelane_draw_"));
        let edges = json["edge"].as_array().unwrap();
        assert_eq!(lanes.count(), json["signal"].as_array().unwrap().len(), "{text}");
        let arcs = svg.descendants().find(|node| id(node) == "wavearcs_0").unwrap();
        assert_eq!(
            arcs.children().filter(|n| n.has_tag_name("path")).count(),
            edges.len(),
            "{text}"
        );

        let whole =
            |node: Node| node.descendants().filter(Node::is_text).flat_map(|n| n.text()).collect();
        let shown: Vec<String> =
            svg.descendants().filter(|n| n.has_tag_name("text")).map(whole).collect();
        for (_, label) in edges.iter().filter_map(|edge| edge.as_str()?.split_once(' ')) {
            assert!(shown.iter().any(|text| text == label), "`{label}` is not shown: {text}");
        }
    }
}

/// Wherever a lane imports, its level in each cycle is what WaveDrom draws in the middle of it.
#[test]
#[ignore = "needs wavedrom"]
fn we_read_what_it_draws() {
    let mut random = fastrand::Rng::with_seed(7);
    let mut compared = 0;
    for (hscale, cycle, left) in [(1, 1, 0), (2, 1, 0), (1, 2, 0), (3, 1, 1), (1, 1, 2)] {
        let lanes = (0..300).map(|_| {
            let wave: String =
                (0..8).flat_map(|_| random.choice(*b"0011hlud=xz......")).map(char::from).collect();
            let period = random.choice([1.0, 1.0, 2.0, 3.0, 0.5, 1.5, 0.25]).unwrap();
            let phase = random.choice([0.0, 0.0, 0.1, -0.2, 0.5, 1.0, -1.0, 2.0, -3.0]).unwrap();
            format!("{{wave: '{wave}', period: {period}, phase: {phase}}}")
        });
        let lanes: Vec<String> = lanes.collect();
        let file = |lanes: &str| {
            let config = format!("config: {{hscale: {hscale}, hbounds: [{left}, 999]}}");
            // The clock is long, so that the first cycle is there even if the lane is not.
            format!("{{signal: [{lanes}, {{wave: 'p........', period: {cycle}}}], {config}}}")
        };
        let svg = render(&file(&lanes.join(",")));
        let svg = Document::parse(&svg).unwrap();
        let drawn = svg.descendants().filter(|node| id(node).starts_with("wavelane_draw_"));
        for (lane, drawn) in lanes.iter().zip(drawn) {
            let Ok(diagram) = File::parse(&file(lane)).unwrap().diagram(None, &[]) else {
                continue;
            };
            let width = f64::from(hscale * cycle * 2) * BRICK;
            let origin = -(f64::from(left * 2) * BRICK % width);
            let mut level = 'x';
            for (cell, index) in diagram.rows[0].waveform.chars().zip(0..) {
                level = if cell == '.' { level } else { cell };
                let x = origin + (f64::from(index) + 0.5) * width - shift(&drawn);
                let mut bricks = drawn.children().filter(|node| node.has_tag_name("use"));
                let Some(brick) = bricks.find(|b| (shift(b)..shift(b) + BRICK).contains(&x)) else {
                    continue;
                };
                let name = brick.attributes().find(|a| a.name() == "href").unwrap().value();
                let expected = match (name, name.as_bytes()[3]) {
                    ("#pclk", _) | (_, b'1' | b'u') => '1',
                    ("#nclk", _) | (_, b'0' | b'd') => '0',
                    _ => 'x',
                };
                assert_eq!(level, expected, "cycle {index} of {}", file(lane));
                compared += 1;
            }
        }
    }
    assert!(compared > 3000, "{compared}");
}
