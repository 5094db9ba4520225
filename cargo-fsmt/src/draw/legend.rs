//! The line below a picture that explains its signs.

use super::geometry::Point;
use super::layout::{Layout, text_width};
use super::style::Roles;

const SIGN_WIDTH: f64 = 16.0;
const GAP: f64 = 14.0;
const FONT_SIZE: f64 = 11.0;

/// Each sign that the picture has, as SVG around the origin, with its meaning.
pub struct Legend(Vec<(&'static str, &'static str)>);

impl Legend {
    pub fn new(layout: &Layout, roles: &Roles) -> Self {
        let entries = [
            (
                roles.iter().any(|role| role.is_start()),
                r#"<path class="start-sign" d="M1 -5l9 5l-9 5z"/>"#,
                "test start",
            ),
            (
                roles.iter().any(|role| role.is_end()),
                r#"<path class="end-sign" d="M0 -2h12M0 2h12"/>"#,
                "test end",
            ),
            (
                layout.arrows.iter().any(|arrow| !arrow.markers.is_empty()),
                r#"<path class="marker-sign" d="M6 -4l4 4l-4 4l-4 -4z"/>"#,
                "defect marker",
            ),
        ];
        let used = entries.into_iter().filter(|(is_used, ..)| *is_used);
        Self(used.map(|(_, sign, meaning)| (sign, meaning)).collect())
    }

    pub fn width(&self) -> f64 {
        self.0.iter().map(|(_, meaning)| entry_width(meaning)).sum()
    }

    /// The legend, from the middle of its left edge.
    pub fn render(&self, (mut x, y): Point) -> String {
        let mut text = String::new();
        for (sign, meaning) in &self.0 {
            text += &format!(
                "<g class=\"legend\" transform=\"translate({x:.0} {y:.0})\">{sign}<text x=\"{SIGN_WIDTH}\" y=\"4\">{meaning}</text></g>\n"
            );
            x += entry_width(meaning);
        }
        text
    }
}

fn entry_width(meaning: &str) -> f64 {
    SIGN_WIDTH + text_width(meaning, FONT_SIZE) + GAP
}
