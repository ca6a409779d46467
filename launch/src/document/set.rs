//! `--set key=value`: one change to the tree, from the command line.

use std::path::PathBuf;
use std::sync::Arc;

use toml::de::DeValue;

use super::{Data, MAX_NESTING, Origin, Place, Source, Value, default_channel_name};
use crate::error::{LaunchError, Result, clip, suggestion};

pub(super) struct Set {
    path: Vec<String>,
    value: Value,
}

impl Set {
    pub(super) fn parse(argument: &str) -> Result<Self> {
        let label = format!("--set {}", clip(argument));
        let fail = |cause: &str| LaunchError::new(&label, "", cause, &[]);
        let (path, typed) =
            split(argument).ok_or_else(|| fail("expected KEY=VALUE, such as mac.pu_allow=3s"))?;
        if path.len() > MAX_NESTING {
            return Err(fail(&format!("a key may have at most {MAX_NESTING} parts")));
        }
        let text = with_quotes(typed.trim());
        let source =
            Arc::new(Source { label: label.clone(), text, folder: PathBuf::new(), origin: Origin::Set });
        let parsed = DeValue::parse(&source.text)
            .map_err(|error| fail(&format!("the value is not valid TOML: {}", error.message())))?;
        let value = Value::convert(&parsed, Place { source: source.clone(), offset: 0 }, 0)?;
        Ok(Self { path, value })
    }

    pub(super) fn is_include(&self) -> bool {
        self.path == ["include"]
    }

    pub(super) fn apply(self, root: &mut Value) -> Result<()> {
        let place = &self.value.place;
        let fail = |cause: String| place.error(&self.path.join("."), &cause);
        let (mut target, mut path) = (root, &self.path[..]);
        let in_channel = path.len() > 1 && path[0] == "channel";
        if in_channel {
            (target, path) =
                channel(child(target, "channel", place).map_err(fail)?, &path[1..]).map_err(fail)?;
        }
        for key in path {
            target = child(target, key, place).map_err(fail)?;
        }
        // A law is replaced whole: one kind's keys mean nothing to another.
        if in_channel && path.last().is_some_and(|key| key == "on" || key == "off") {
            *target = self.value;
        } else {
            target.overlay(self.value);
        }
        Ok(())
    }
}

/// The entry `key` of a table, made if it is missing.
fn child<'a>(parent: &'a mut Value, key: &str, place: &Place) -> Result<&'a mut Value, String> {
    match &mut parent.data {
        Data::Table(entries) => {
            let index = entries.iter().position(|(name, _)| name == key).unwrap_or_else(|| {
                entries.push((key.to_owned(), Value::new(Data::Table(Vec::new()), place.clone())));
                entries.len() - 1
            });
            Ok(&mut entries[index].1)
        }
        // A list of one phase is an exponential law, so `on.mean` has one meaning.
        Data::List(items) => match &mut items[..] {
            [only] if key == "mean" => child(only, key, place),
            _ => Err(format!("`{}` would be inside a list; set the whole list", clip(key))),
        },
        _ => Err(format!("`{}` would be inside a value that is not a table", clip(key))),
    }
}

/// The channel whose name, dots and all, starts `path`, and the rest of the path.
fn channel<'a, 'p>(list: &'a mut Value, path: &'p [String]) -> Result<(&'a mut Value, &'p [String]), String> {
    let Data::List(channels) = &mut list.data else {
        return Err("the file has no [[channel]] to change".into());
    };
    let name = |(index, channel): (usize, &Value)| match channel.get("name") {
        Some(Value { data: Data::Text(name), .. } | Value { bare: Some(name), .. }) => name.clone(),
        _ => default_channel_name(index),
    };
    let names: Vec<String> = channels.iter().enumerate().map(name).collect();
    for parts in (1..=path.len()).rev() {
        let wanted = path[..parts].join(".");
        if let Some(index) = names.iter().position(|name| *name == wanted) {
            return Ok((&mut channels[index], &path[parts..]));
        }
    }
    let names: Vec<&str> = names.iter().map(String::as_str).collect();
    Err(format!("no channel is named `{}`; {}", clip(&path[0]), suggestion(&path[0], &names)))
}

/// Splits `a."b.c".d=value` into the parts of its key and its value.
fn split(argument: &str) -> Option<(Vec<String>, &str)> {
    let (mut path, mut rest) = (Vec::new(), argument);
    loop {
        rest = rest.trim_start();
        let quoted = quoted_length(rest);
        let end = quoted + rest[quoted..].find(['.', '='])?;
        let part = rest[..end].trim_end();
        path.push(match quoted {
            0 if part.is_empty() => return None,
            0 => part.to_owned(),
            _ => DeValue::parse(part).ok()?.get_ref().as_str()?.to_owned(),
        });
        if rest[end..].starts_with('=') {
            return Some((path, &rest[end + 1..]));
        }
        rest = &rest[end + 1..];
    }
}

/// The length of the quoted string with which `text` starts: 0 if none, and all of it if it is unclosed.
fn quoted_length(text: &str) -> usize {
    let mut bytes = text.bytes().enumerate();
    let Some((_, quote @ (b'"' | b'\''))) = bytes.next() else { return 0 };
    while let Some((index, byte)) = bytes.next() {
        if byte == quote {
            return index + 1;
        }
        if byte == b'\\' && quote == b'"' {
            bytes.next();
        }
    }
    text.len()
}

/// Puts back the quotes that the user left out or the shell removed, inside lists and tables too.
fn with_quotes(typed: &str) -> String {
    let word = |word: &str| match DeValue::parse(word) {
        Ok(parsed) if parsed.span().len() == word.len() && !word.is_empty() => word.to_owned(),
        _ => crate::resolved::quote(word),
    };
    if !typed.starts_with(['[', '{', '"', '\'']) {
        return word(typed);
    }
    let (mut text, mut rest, mut open) = (String::new(), typed, Vec::new());
    while let Some(first) = rest.chars().next() {
        let in_table = open.last() == Some(&'{');
        let is_key = in_table && !text.trim_end().ends_with('=');
        let length = match first {
            '"' | '\'' => quoted_length(rest),
            '[' | '{' => {
                open.push(first);
                1
            }
            ']' | '}' => {
                open.pop();
                1
            }
            _ if first == ',' || first.is_whitespace() => first.len_utf8(),
            _ if is_key => rest.find('=').map_or(rest.len(), |end| end + 1),
            _ => {
                let end = rest.find([',', ']', '}']).unwrap_or(rest.len());
                text += &word(rest[..end].trim_end());
                rest = &rest[end..];
                continue;
            }
        };
        text += &rest[..length];
        rest = &rest[length..];
    }
    text
}
