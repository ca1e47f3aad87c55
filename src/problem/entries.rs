//! The keys and values of a TOML table, each with its place in the file.

use super::report::Place;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

pub(super) type Entry<'a> = (&'a str, Place, &'a DeValue<'a>, Place);

/// In the order of the file.
pub(super) fn entries<'a>(file: &Place, table: &'a DeTable<'a>) -> Vec<Entry<'a>> {
    let mut pairs: Vec<(&Spanned<_>, &Spanned<_>)> = table.iter().collect();
    pairs.sort_by_key(|(key, _)| key.span().start);
    let entry = |(key, value): (&'a Spanned<std::borrow::Cow<'a, str>>, &'a Spanned<DeValue<'a>>)| {
        (key.get_ref().as_ref(), file.at(key.span()), value.get_ref(), file.at(value.span()))
    };
    pairs.into_iter().map(entry).collect()
}

/// A string, or a number as it was typed, so that no digit is lost.
pub(super) fn literal(value: &DeValue<'_>) -> Option<String> {
    match value {
        DeValue::String(text) => Some(text.to_string()),
        DeValue::Integer(number) if number.radix() == 10 => Some(number.as_str().to_owned()),
        DeValue::Integer(number) => {
            u128::from_str_radix(number.as_str(), number.radix()).ok().map(|n| n.to_string())
        }
        DeValue::Float(number) => Some(number.as_str().to_owned()),
        _ => None,
    }
}
