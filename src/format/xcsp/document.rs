//! Pulls XML elements from a stream, one at a time, and counts lines.

use std::io::{self, BufRead};

use quick_xml::XmlVersion;
use quick_xml::escape::{EscapeError, resolve_xml_entity};
use quick_xml::events::{BytesRef, BytesStart, Event};

use super::element::{Element, Text};
use super::scanner::{Scanner, count_lines};
use super::{ReadError, Result};
use crate::format::error::quoted;
use crate::format::limits::MAX_DEPTH;

pub struct Document<R> {
    reader: quick_xml::Reader<R>,
    /// The raw bytes of the latest event.
    buffer: Vec<u8>,
    /// The line on which the latest event starts.
    line: u64,
    depth: usize,
    /// The namespace prefix of the root with its colon, or nothing. Names are given without it.
    prefix: String,
}

/// What ends a run of text.
enum Markup {
    Open(Element),
    Close,
    EndOfFile,
}

impl<R: BufRead> Document<R> {
    pub fn new(input: R) -> Self {
        let mut reader = quick_xml::Reader::from_reader(input);
        reader.config_mut().expand_empty_elements = true;
        Document { reader, buffer: Vec::new(), line: 1, depth: 0, prefix: String::new() }
    }

    pub fn open_root(&mut self) -> Result<Element> {
        match self.next_markup_without_text()? {
            Markup::Open(root) => Ok(root),
            _ => Err(malformed(self.line, "the file holds no XML element".into())),
        }
    }

    /// Checks that only comments follow the root element.
    pub fn finish(&mut self) -> Result<()> {
        match self.next_markup_without_text()? {
            Markup::Open(extra) => Err(extra.malformed(format!("{extra} follows </instance>"))),
            _ => Ok(()),
        }
    }

    /// The start tag of the next child of `parent`, which is the innermost open element.
    pub fn open_child(&mut self, parent: &Element) -> Result<Option<Element>> {
        let markup = self.next_markup_without_text()?;
        self.child_of(parent, markup)
    }

    /// The next child of `parent`, with all its content.
    pub fn read_child(&mut self, parent: &Element) -> Result<Option<Element>> {
        self.open_child(parent)?.map(|child| self.complete(child)).transpose()
    }

    /// Reads the content of the innermost open element.
    pub fn complete(&mut self, mut element: Element) -> Result<Element> {
        let mut ancestors = Vec::new();
        loop {
            let markup = self.next_markup(&mut element.text)?;
            if let Some(mut child) = self.child_of(&element, markup)? {
                child.offset_in_parent = element.text.string.len();
                ancestors.push(std::mem::replace(&mut element, child));
            } else if let Some(mut parent) = ancestors.pop() {
                parent.children.push(element);
                element = parent;
            } else {
                return Ok(element);
            }
        }
    }

    fn child_of(&self, parent: &Element, markup: Markup) -> Result<Option<Element>> {
        match markup {
            Markup::Open(child) => Ok(Some(child)),
            Markup::Close => Ok(None),
            Markup::EndOfFile => Err(malformed(
                self.line,
                format!("the file ends inside {parent}, which opens on line {}", parent.line),
            )),
        }
    }

    fn next_markup_without_text(&mut self) -> Result<Markup> {
        let mut text = Text::at_line(self.line);
        let markup = self.next_markup(&mut text)?;
        if !text.string.is_empty() {
            return Err(Scanner::new(&text).expected("an XML tag"));
        }
        Ok(markup)
    }

    /// Appends to `text` the characters that come before the next tag.
    fn next_markup(&mut self, text: &mut Text) -> Result<Markup> {
        loop {
            self.line += count_lines(&self.buffer);
            self.buffer.clear();
            let line = self.line;
            match self.reader.read_event_into(&mut self.buffer) {
                Ok(Event::Start(_)) if self.depth == MAX_DEPTH => {
                    let cause = format!("elements are nested past the limit of {MAX_DEPTH} levels");
                    return Err(malformed(line, cause));
                }
                Ok(Event::Start(tag)) => {
                    let name = tag.name();
                    let name: &str = name.as_ref();
                    if self.depth == 0 {
                        self.prefix = name[..name.find(':').map_or(0, |colon| colon + 1)].into();
                    }
                    self.depth += 1;
                    let name = name.strip_prefix(&self.prefix).unwrap_or(name);
                    return Ok(Markup::Open(open(name, &tag, line)?));
                }
                Ok(Event::Empty(_)) => unreachable!("the reader expands empty elements"),
                Ok(Event::End(_)) => {
                    self.depth -= 1;
                    return Ok(Markup::Close);
                }
                Ok(Event::Eof) => return Ok(Markup::EndOfFile),
                Ok(Event::Text(piece)) => text.push(&piece, line),
                Ok(Event::CData(piece)) => text.push(&piece, line),
                Ok(Event::GeneralRef(entity)) => text.push(&resolve(&entity, line)?, line),
                Ok(Event::Comment(_) | Event::Decl(_) | Event::PI(_) | Event::DocType(_)) => {}
                Err(quick_xml::Error::Io(error)) => {
                    let source = io::Error::new(error.kind(), error);
                    return Err(ReadError::Io { line: line + count_lines(&self.buffer), source });
                }
                Err(error) => return Err(bad_xml(line, error)),
            }
        }
    }
}

fn open(name: &str, tag: &BytesStart, line: u64) -> Result<Element> {
    let mut element = Element::new(name, line);
    for attribute in tag.attributes() {
        let attribute = attribute.map_err(|error| bad_xml(line, error))?;
        let value = attribute.normalized_value(XmlVersion::Implicit1_0);
        let value = value.map_err(|error| match error {
            quick_xml::Error::Escape(EscapeError::UnrecognizedEntity(_, name)) => {
                unknown_entity(&name, line)
            }
            _ => bad_xml(line, error),
        })?;
        element.add_attribute(attribute.key.as_ref(), &value);
    }
    Ok(element)
}

fn resolve(entity: &BytesRef, line: u64) -> Result<String> {
    match entity.resolve_char_ref().map_err(|error| bad_xml(line, error))? {
        Some(character) => Ok(character.into()),
        None => {
            resolve_xml_entity(entity).map(String::from).ok_or_else(|| unknown_entity(entity, line))
        }
    }
}

/// A declared entity could expand without bound, or name another file.
fn unknown_entity(name: &str, line: u64) -> ReadError {
    let name = quoted(name);
    malformed(line, format!("unknown XML entity {name}: those of a DOCTYPE are never expanded"))
}

/// The library's message may quote any amount of the input; ours is one short line.
fn bad_xml(line: u64, error: impl std::fmt::Display) -> ReadError {
    let message = error.to_string().replace(char::is_control, " ");
    malformed(line, "bad XML: ".chars().chain(message.chars().take(160)).collect())
}

fn malformed(line: u64, cause: String) -> ReadError {
    ReadError::Malformed { line, cause }
}
