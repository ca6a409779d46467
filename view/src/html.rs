//! A self-contained HTML page: no script, no request, and every text escaped.

use crate::escape;
use crate::plot::Figure;
use crate::plot::timeline::Timeline;

const STYLE: &str = concat!(include_str!("page.css"), include_str!("plot/timeline.css"));
const GENERATOR: &str = "<meta name=\"generator\" content=\"idlehop\">";
const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'; img-src data:";

/// A page, written from top to bottom.
#[derive(Clone, Debug)]
pub struct Page {
    title: String,
    body: String,
}

impl Page {
    /// A page that opens with this title.
    pub fn new(title: &str) -> Self {
        Self { title: escape(title), body: String::new() }
    }

    /// Starts a section.
    pub fn heading(&mut self, text: &str) -> &mut Self {
        self.push(format!("<h2>{}</h2>", escape(text)))
    }

    /// Adds a paragraph.
    pub fn paragraph(&mut self, text: &str) -> &mut Self {
        self.push(format!("<p>{}</p>", escape(text)))
    }

    /// Adds a paragraph of small print.
    pub fn note(&mut self, text: &str) -> &mut Self {
        self.push(format!("<p class=\"note\">{}</p>", escape(text)))
    }

    /// Adds a paragraph that must not be missed.
    pub fn warning(&mut self, text: &str) -> &mut Self {
        self.push(format!("<p class=\"warning\">{}</p>", escape(text)))
    }

    /// Adds names with their values, in as many columns as fit.
    pub(crate) fn facts(&mut self, facts: impl IntoIterator<Item = (String, String)>) -> &mut Self {
        let fact = |(name, value): (String, String)| {
            format!("<div><dt>{}</dt><dd>{}</dd></div>\n", escape(&name), escape(&value))
        };
        self.push(format!("<dl class=\"facts\">{}</dl>", facts.into_iter().map(fact).collect::<String>()))
    }

    /// Adds headline figures, each a name, a value and a remark.
    pub(crate) fn tiles(&mut self, tiles: impl IntoIterator<Item = [String; 3]>) -> &mut Self {
        let tile = |tile: [String; 3]| {
            let [name, value, remark] = tile.map(|text| escape(&text));
            format!("<div><dt>{name}</dt><dd><b>{value}</b></dd><dd class=\"note\">{remark}</dd></div>\n")
        };
        self.push(format!("<dl class=\"tiles\">{}</dl>", tiles.into_iter().map(tile).collect::<String>()))
    }

    /// Adds a file's text, which shows when `label` is clicked.
    pub(crate) fn folded(&mut self, label: &str, text: &str) -> &mut Self {
        self.push(format!("<details><summary>{}</summary>", escape(label)))
            .code(text)
            .push("</details>".into())
    }

    pub(crate) fn timeline(&mut self, timeline: &Timeline) -> &mut Self {
        self.push(timeline.html())
    }

    /// Adds a command or a file's text, as it is laid out.
    pub fn code(&mut self, text: &str) -> &mut Self {
        self.push(format!("<pre><code>{}</code></pre>", escape(text)))
    }

    /// Adds links to files in the page's own folder.
    pub fn files<T: AsRef<str>>(&mut self, names: impl IntoIterator<Item = T>) -> &mut Self {
        let encode = |byte: u8| match byte {
            b'.' | b'-' | b'_' => char::from(byte).to_string(),
            _ if byte.is_ascii_alphanumeric() => char::from(byte).to_string(),
            _ => format!("%{byte:02X}"),
        };
        let link = |name: T| {
            let target: String = name.as_ref().bytes().map(encode).collect();
            format!("<a href=\"{target}\">{}</a>", escape(name.as_ref()))
        };
        let links: Vec<String> = names.into_iter().map(link).collect();
        self.push(format!("<p class=\"note\">{}</p>", links.join(" · ")))
    }

    /// Adds figures: side by side on a wide screen, one above another on a narrow one.
    pub fn figures<'a>(&mut self, figures: impl IntoIterator<Item = &'a Figure>) -> &mut Self {
        let figures: String = figures.into_iter().map(Figure::svg).collect();
        self.push(format!("<div class=\"figures\">{figures}</div>"))
    }

    /// Adds a table. `header` may be empty. A column of numbers is set flush right.
    pub fn table<C: Into<Cell>>(
        &mut self,
        header: &[&str],
        rows: impl IntoIterator<Item = impl IntoIterator<Item = C>>,
    ) -> &mut Self {
        let rows: Vec<Vec<Cell>> =
            rows.into_iter().map(|row| row.into_iter().map(C::into).collect()).collect();
        let width = rows.iter().map(Vec::len).fold(header.len(), usize::max);
        let class = |column: usize| {
            let numbers = rows.iter().filter_map(|row| row.get(column)).all(Cell::is_number);
            if numbers && column > 0 { " class=\"number\"" } else { "" }
        };
        let classes: Vec<&str> = (0..width).map(class).collect();
        let mut table = String::from("<div class=\"table\"><table>");
        if !header.is_empty() {
            let cell =
                |(text, class): (&&str, &&str)| format!("<th scope=\"col\"{class}>{}</th>", escape(text));
            table += &format!(
                "<thead><tr>{}</tr></thead>",
                header.iter().zip(&classes).map(cell).collect::<String>()
            );
        }
        for row in &rows {
            let cells =
                row.iter().zip(&classes).map(|(cell, class)| format!("<td{class}>{}</td>", cell.html()));
            table += &format!("\n<tr>{}</tr>", cells.collect::<String>());
        }
        self.push(table + "</table></div>")
    }

    /// Whether a file that starts with these 512 bytes was written from a page.
    pub fn is_start_of_one(start: &[u8]) -> bool {
        String::from_utf8_lossy(start).contains(GENERATOR)
    }

    /// The whole document.
    pub fn html(&self) -> String {
        let Self { title, body } = self;
        format!(
            "<!doctype html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n{GENERATOR}\n\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
             <meta http-equiv=\"Content-Security-Policy\" content=\"{POLICY}\">\n\
             <link rel=\"icon\" href=\"data:,\">\n<title>{title}</title>\n<style>\n{STYLE}</style>\n</head>\n\
             <body>\n<main>\n<h1>{title}</h1>\n{body}</main>\n</body>\n</html>\n"
        )
    }

    fn push(&mut self, markup: String) -> &mut Self {
        self.body += &markup;
        self.body.push('\n');
        self
    }
}

/// How a badge is coloured. Its words must say the same.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Tone {
    /// Blue.
    Good,
    /// Amber.
    Mixed,
    /// Red.
    Bad,
    /// Grey.
    Neutral,
}

/// A cell of a table: any text, or a badge.
#[derive(Clone, Debug)]
pub struct Cell {
    text: String,
    tone: Option<Tone>,
}

impl Cell {
    /// A word or two that stand out.
    pub fn badge(text: impl Into<String>, tone: Tone) -> Self {
        Self { text: text.into(), tone: Some(tone) }
    }

    /// Whether it reads as one number, perhaps with an interval and a unit, or as the lack of one.
    fn is_number(&self) -> bool {
        let unsigned = self.text.trim_start_matches(['+', '-', '−', '–']);
        unsigned.chars().next().is_none_or(|first| first.is_ascii_digit()) && unsigned.chars().count() <= 24
    }

    fn html(&self) -> String {
        let class = match self.tone {
            None => return escape(&self.text),
            Some(Tone::Good) => "good",
            Some(Tone::Mixed) => "mixed",
            Some(Tone::Bad) => "bad",
            Some(Tone::Neutral) => "neutral",
        };
        format!("<span class=\"badge {class}\">{}</span>", escape(&self.text))
    }
}

impl<T: Into<String>> From<T> for Cell {
    fn from(text: T) -> Self {
        Self { text: text.into(), tone: None }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_script_stays_text_wherever_it_is_put() {
        let text = "<script>\"";
        let mut page = Page::new(text);
        page.heading(text).paragraph(text).note(text).code(text).files([text]);
        let html = page.table(&[text], [[text.into(), Cell::badge(text, Tone::Bad)]]).html();
        assert!(!html.contains("<script"));
        assert_eq!(html.matches("&lt;script&gt;&quot;").count(), 10);
    }

    #[test]
    fn a_file_name_cannot_become_another_kind_of_link() {
        assert!(Page::new("").files(["mailto:a b"]).html().contains("href=\"mailto%3Aa%20b\""));
    }

    #[test]
    fn only_a_column_of_numbers_is_set_flush_right() {
        let html = Page::new("").table(&[], [["a", "-1.5 ± 0.2", "1"], ["b", "-", "none"]]).html();
        assert!(html.contains("<td>a</td><td class=\"number\">-1.5 ± 0.2</td><td>1</td>"));
    }
}
