//! The words of a Cactus parameter file.

use logos::Logos;
use std::ops::Range;

#[derive(Logos, Clone, Copy, Debug, PartialEq)]
#[logos(skip r"[ \t]+|\\[ \t]*\n")]
#[logos(skip(r"#[^\n]*", allow_greedy = true))]
pub enum Kind {
    #[regex(r"[a-zA-Z][a-zA-Z0-9_]*[ \t]*::[ \t]*[a-zA-Z][a-zA-Z0-9_]*")]
    Parameter,
    #[regex(r"\$[a-zA-Z][a-zA-Z0-9_]*|\$\{[a-zA-Z][a-zA-Z0-9_]*\}")]
    Variable,
    #[regex(r"[a-zA-Z][a-zA-Z0-9_]*")]
    Word,
    #[regex(r"([0-9]+(\.[0-9]*)?|\.[0-9]+)([edED][+-]?[0-9]+)?")]
    Number,
    #[regex(r#""([^"\\]|\\(.|\n))*"|'[^'\n]*'"#)]
    Quoted,
    #[regex(r"[-+*/^,=]|\*\*")]
    Operator,
    #[regex(r"[(\[]")]
    Opening,
    #[regex(r"[)\]]")]
    Closing,
    #[token("\n")]
    LineEnd,
    Other,
}

#[derive(Clone, Debug)]
pub struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub span: Range<usize>,
}

impl Token<'_> {
    /// Of a parameter or a variable, however it is typed. Only variables heed the letter case.
    pub fn name(&self) -> String {
        let name = self.text.replace([' ', '\t', '{', '}'], "");
        if self.kind == Kind::Variable { name } else { name.to_lowercase() }
    }
}

pub fn tokens(text: &str) -> Vec<Token<'_>> {
    let token = |(kind, span): (Result<Kind, ()>, Range<usize>)| Token {
        kind: kind.unwrap_or(Kind::Other),
        text: &text[span.clone()],
        span,
    };
    Kind::lexer(text).spanned().map(token).collect()
}
