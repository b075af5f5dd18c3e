//! The literal start of a pattern, by which one arm is known to shadow another.

use crate::tree::{Frame, Int, Term, TermKind, Value, ungrouped};

#[derive(PartialEq)]
enum Atom<'a> {
    Byte(u8),
    /// A letter in either case, which is given in lower case.
    Letter(u8),
    Int(Int, i128),
    Open(&'a Frame),
    /// The start of an HTTP request, and whether only its head is matched.
    Request(bool),
    Close,
}

impl Atom<'_> {
    /// Whether it matches wherever the other does.
    fn covers(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Letter(letter), Self::Byte(byte)) => byte.eq_ignore_ascii_case(letter),
            (Self::Open(Frame::Ws { kind, code: None }), Self::Open(Frame::Ws { kind: other, .. })) => {
                kind == other
            }
            (Self::Request(true), Self::Request(_)) => true,
            _ => self == other,
        }
    }
}

pub(super) struct Outline<'a> {
    atoms: Vec<Atom<'a>>,
    /// Whatever begins with the atoms, and is well formed, matches.
    is_whole: bool,
}

impl<'a> Outline<'a> {
    pub(super) fn of(terms: &'a [Term]) -> Self {
        let mut atoms = Vec::new();
        let is_whole = match terms {
            [Term { kind: TermKind::Frame(frame @ (Frame::Line | Frame::Ws { .. }), content), .. }] => {
                atoms.push(Atom::Open(frame));
                Self::extend_line(&mut atoms, content.as_deref())
            }
            [Term { kind: TermKind::Request(request), .. }] => {
                atoms.push(Atom::Request(request.is_head));
                let is_literal: bool = Self::extend_line(&mut atoms, request.first_line.as_deref());
                // A query may follow the path.
                atoms.pop_if(|last| request.query.is_some() && *last == Atom::Close);
                is_literal
                    && request.query.is_none()
                    && request.headers.is_empty()
                    && request.form.is_none()
                    && request.body.is_none()
            }
            _ => Self::extend(&mut atoms, terms),
        };
        Self { is_whole: is_whole && !atoms.is_empty(), atoms }
    }

    pub(super) fn of_datagram(terms: &'a [Term]) -> Self {
        let mut atoms: Vec<Atom<'a>> = Vec::new();
        Self { is_whole: Self::extend_line(&mut atoms, Some(terms)), atoms }
    }

    /// A lone line that ends in `..` takes every line with that start.
    fn extend_line(atoms: &mut Vec<Atom<'a>>, content: Option<&'a [Term]>) -> bool {
        match content {
            None => true,
            Some([start @ .., Term { kind: TermKind::Rest, .. }]) => Self::extend(atoms, start),
            Some(whole) => Self::extend_whole(atoms, whole),
        }
    }

    fn extend_whole(atoms: &mut Vec<Atom<'a>>, content: &'a [Term]) -> bool {
        let is_literal: bool = Self::extend(atoms, content);
        atoms.extend(is_literal.then_some(Atom::Close));
        is_literal
    }

    fn extend(atoms: &mut Vec<Atom<'a>>, terms: &'a [Term]) -> bool {
        let either_case = |byte: &u8| {
            if byte.is_ascii_alphabetic() {
                Atom::Letter(byte.to_ascii_lowercase())
            } else {
                Atom::Byte(*byte)
            }
        };
        for term in ungrouped(terms) {
            match &term.kind {
                TermKind::NoCase(Value::Fixed(bytes)) => atoms.extend(bytes.iter().map(either_case)),
                TermKind::Bytes(Value::Fixed(bytes)) => atoms.extend(bytes.iter().copied().map(Atom::Byte)),
                TermKind::Int(format, Some(Value::Fixed(value))) => atoms.push(Atom::Int(*format, *value)),
                TermKind::Frame(frame, Some(content)) => {
                    atoms.push(Atom::Open(frame));
                    if !Self::extend_whole(atoms, content) {
                        return false;
                    }
                }
                TermKind::Headed(headed) => {
                    let is_literal: bool = Self::extend(atoms, &headed.before) && {
                        atoms.push(Atom::Open(&headed.frame));
                        Self::extend_whole(atoms, &headed.after)
                    };
                    if !(is_literal
                        && headed.content.as_ref().is_some_and(|all| Self::extend_whole(atoms, all)))
                    {
                        return false;
                    }
                }
                _ => return false,
            }
        }
        true
    }

    pub(super) fn shadows(&self, later: &Self) -> bool {
        // A line begins with its content, so plain bytes can shadow it too.
        let content = later
            .atoms
            .strip_prefix(&[Atom::Open(&Frame::Line)])
            .filter(|_| self.atoms.iter().all(|atom| matches!(atom, Atom::Byte(_) | Atom::Letter(_))));
        let atoms: &[Atom<'_>] = content.unwrap_or(&later.atoms);
        self.is_whole
            && self.atoms.len() <= atoms.len()
            && self.atoms.iter().zip(atoms).all(|(earlier, later)| earlier.covers(later))
    }
}
