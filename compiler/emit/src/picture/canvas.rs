//! Shapes and text in SVG.
//!
//! A picture may stand inside a web page, so it has no ids and no style sheet, and takes its ink
//! from `currentColor`. Lengths are whole pixels, which keeps the bytes the same everywhere.

use std::fmt::Write;

use timing_spec_model::collections::Consume;

/// The width of a character of text, rounded up from that of the common monospaced fonts.
pub const CHARACTER: i64 = 8;
/// The distance between two lines of text.
pub const LINE: i64 = 18;
/// The space round a picture.
pub const MARGIN: i64 = 14;

/// Colours that can be read on white and on black.
pub mod ink {
    pub const PLAIN: &str = "currentColor";
    pub const FAINT: &str = "#7d8590";
    pub const BLUE: &str = "#2f81f7";
    pub const GREEN: &str = "#2a9d55";
    pub const AMBER: &str = "#c77c02";
    pub const RED: &str = "#e5484d";
}

/// Which point of a text its position gives.
#[derive(Clone, Copy)]
pub enum Anchor {
    Start,
    Middle,
    End,
}

/// A picture being drawn. It grows to hold what is drawn on it.
#[derive(Default)]
pub struct Canvas {
    body: String,
    width: i64,
    height: i64,
}

impl Canvas {
    /// Makes the picture reach at least to this point.
    pub fn include(&mut self, x: i64, y: i64) {
        self.width = self.width.max(x);
        self.height = self.height.max(y);
    }

    /// Draws the path `d` as a line. `more` holds any further attributes.
    pub fn stroke(&mut self, d: &str, ink: &str, more: &str) {
        if !d.is_empty() {
            let _ = writeln!(self.body, r#"<path d="{d}" fill="none" stroke="{ink}" {more}/>"#);
        }
    }

    /// Fills the path `d`, with an opacity in percent.
    pub fn fill(&mut self, d: &str, ink: &str, opacity: u8) {
        if !d.is_empty() {
            let opacity = f32::from(opacity) / 100.0;
            let _ = writeln!(self.body, r#"<path d="{d}" fill="{ink}" fill-opacity="{opacity}"/>"#);
        }
    }

    /// Writes one line of text, centred on the height `y`.
    pub fn text(&mut self, x: i64, y: i64, anchor: Anchor, ink: &str, text: &str) {
        // No one grey is dark enough for text on white and light enough for text on black.
        let style = match ink {
            ink::FAINT => format!(r#"fill="{}" fill-opacity=".7""#, ink::PLAIN),
            _ => format!(r#"fill="{ink}""#),
        };
        self.styled_text(x, y, anchor, &style, text);
    }

    /// Writes one line of bold text, centred on the height `y`.
    pub fn bold(&mut self, x: i64, y: i64, anchor: Anchor, ink: &str, text: &str) {
        self.styled_text(x, y, anchor, &format!(r#"fill="{ink}" font-weight="bold""#), text);
    }

    fn styled_text(&mut self, x: i64, y: i64, anchor: Anchor, style: &str, text: &str) {
        let (anchor, right) = match anchor {
            Anchor::Start => ("", x + width(text)),
            Anchor::Middle => (r#" text-anchor="middle""#, x + width(text) / 2),
            Anchor::End => (r#" text-anchor="end""#, x),
        };
        self.include(right, y + LINE / 2);
        let (y, text) = (y + 4, escape(text));
        let _ = writeln!(self.body, r#"<text x="{x}" y="{y}"{anchor} {style}>{text}</text>"#);
    }

    /// A file of its own, in dark ink on white.
    #[cfg(feature = "sidecars")]
    pub fn into_file(self, title: &str) -> String {
        let paper = r##"<rect width="100%" height="100%" rx="6" fill="#fff"/>"##;
        self.wrap(title, r##"xmlns="http://www.w3.org/2000/svg" color="#1f2328""##, paper)
    }

    /// An element for a web page, in the page's own ink.
    pub fn into_element(self, title: &str) -> String {
        self.wrap(title, r#"style="display:block""#, "")
    }

    fn wrap(self, title: &str, attributes: &str, paper: &str) -> String {
        let (width, height) = (self.width + MARGIN, self.height + MARGIN);
        format!(
            "<svg {attributes} role=\"img\" width=\"{width}\" height=\"{height}\" \
             viewBox=\"0 0 {width} {height}\" font-size=\"13\" \
             font-family=\"Menlo, Consolas, 'DejaVu Sans Mono', monospace\">\n\
             <title>{}</title>{paper}\n{}</svg>\n",
            escape(title),
            self.body,
        )
    }
}

/// The path of a rectangle.
pub fn rectangle(left: i64, top: i64, right: i64, bottom: i64) -> String {
    format!("M{left} {top}H{right}V{bottom}H{left}Z")
}

/// The room that a text needs. East Asian characters take two columns.
pub fn width(text: &str) -> i64 {
    text.chars().map(|character| if character < '\u{2E80}' { 1 } else { 2 }).total() * CHARACTER
}

/// Breaks a text at spaces into lines that fit `room`. A longer word gets a line of its own.
pub fn wrapped(text: &str, room: i64) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split_whitespace() {
        match lines.last_mut() {
            Some(line) if width(line) + CHARACTER + width(word) <= room => {
                line.push(' ');
                line.push_str(word);
            }
            _ => lines.push(word.into()),
        }
    }
    lines
}

/// Keeps text as text in XML, and in the Markdown and the Rust comment that may stand round it.
fn escape(text: &str) -> String {
    let mut escaped = String::new();
    for character in text.chars() {
        match character {
            '&' => escaped.push_str("&amp;"),
            '<' => escaped.push_str("&lt;"),
            '>' => escaped.push_str("&gt;"),
            // XML has no way to write most of these.
            '\0'..='\u{1F}' | '\u{7F}'..='\u{9F}' | '\u{FFFE}' | '\u{FFFF}' => escaped.push(' '),
            '"' | '`' | '*' | '[' | ']' | '\\' | '\u{80}'.. => {
                let _ = write!(escaped, "&#{};", u32::from(character));
            }
            _ => escaped.push(character),
        }
    }
    escaped
}
