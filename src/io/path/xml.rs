//! Parses XML within limits.

use roxmltree::{Document, Node, ParsingOptions};

use super::super::Input;
use crate::{Error, Result};

const MOST_NODES: u32 = 20_000_000;
/// The parser recurses, so a file nested without end would overflow its stack.
const DEEPEST: usize = 64;

pub struct Xml<'a> {
    pub document: Document<'a>,
    input: &'a Input,
    /// Before the text that was parsed.
    blank_lines: usize,
}

impl<'a> Xml<'a> {
    pub fn parse(text: &'a str, input: &'a Input) -> Result<Self> {
        let (blank, text) = text.split_at(text.len() - text.trim_start().len());
        if nests_too_deeply(text) {
            return Err(input.error(format_args!("its elements nest over {DEEPEST} deep")));
        }
        let options = ParsingOptions { nodes_limit: MOST_NODES, ..Default::default() };
        let document = Document::parse_with_options(text, options)
            .map_err(|cause| input.error(format_args!("this is not sound XML: {cause}")))?;
        Ok(Self { document, input, blank_lines: blank.matches('\n').count() })
    }

    pub fn error(&self, node: Node, cause: String) -> Error {
        let place = self.document.text_pos_at(node.range().start);
        self.input.place().line(place.row as usize + self.blank_lines).column(place.col as usize).error(cause)
    }
}

/// It may overestimate, but no quote, comment or raw text can hide a level from it.
fn nests_too_deeply(mut text: &str) -> bool {
    let mut depth = 0_usize;
    while let Some((_, tag)) = text.split_once('<') {
        let skipped =
            [("!--", "-->"), ("![CDATA[", "]]>"), ("?", "?>")].into_iter().find(|(start, _)| tag.starts_with(start));
        if let Some((start, end)) = skipped {
            text = tag[start.len()..].split_once(end).map_or("", |(_, rest)| rest);
            continue;
        }
        let mut quote = None;
        let end = tag.find(|c| {
            if matches!(c, '"' | '\'') && quote.is_none_or(|open| open == c) {
                quote = quote.xor(Some(c));
            }
            c == '>' && quote.is_none()
        });
        let Some(end) = end else { break };
        depth = if tag.starts_with('/') {
            depth.saturating_sub(1)
        } else {
            depth + usize::from(!tag[..end].ends_with('/'))
        };
        if depth > DEEPEST {
            return true;
        }
        text = &tag[end..];
    }
    false
}
