//! OCaml programs with few brackets, which print what they compute.
//!
//! Brackets are dropped at random, so a program may mean something other than its tree does, or nothing. Each name has
//! one type and is always in scope, so most still check. Only `ocaml` can say what one means.

mod forms;

use forms::{DECLARATIONS, EFFECTS, OF_ANY_TYPE, PHRASES, SORTS, Sort};

/// The same program for the same seed.
pub(crate) fn program(seed: u64) -> String {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut writer = Writer { dropped: random.u32(40..=100), random };
    let mut text = String::new();
    for _ in 0..writer.random.u32(..3) {
        let phrase = writer.pick(PHRASES);
        text += &(writer.fill(phrase, &SORTS[0], 3, true) + "\n");
    }
    let sort = writer.some_sort();
    let size = writer.random.u32(3..12) as usize;
    text += &format!("let result = {}\n", writer.expression(sort, size, true));
    text += &format!("let () = {}; print_newline ()\n", sort.printer);

    for (names, declaration) in DECLARATIONS.iter().rev() {
        let is_used = |name: &str| match name.starts_with(char::is_alphabetic) {
            true => text.split(|c: char| !c.is_ascii_alphanumeric() && c != '_').any(|word| word == name),
            false => text.contains(name),
        };
        if names.split(' ').any(is_used) {
            text = format!("{declaration}\n{text}");
        }
    }
    text
}

struct Writer {
    random: fastrand::Rng,
    /// The percentage of brackets that are left out, except around arguments.
    dropped: u32,
}

impl Writer {
    fn chance(&mut self, percent: u32) -> bool {
        self.random.u32(..100) < percent
    }

    fn pick(&mut self, choices: &[&'static str]) -> &'static str {
        choices[self.random.u32(..choices.len() as u32) as usize]
    }

    fn some_sort(&mut self) -> &'static Sort {
        &SORTS[if self.chance(35) { 0 } else { self.random.u32(..SORTS.len() as u32) as usize }]
    }

    fn expression(&mut self, sort: &Sort, size: usize, has_effects: bool) -> String {
        let forms = match size {
            0 => sort.atoms,
            _ if has_effects && sort.letter == 'u' && self.chance(70) => EFFECTS,
            _ if has_effects && self.chance(15) => &["$U; $_"],
            _ if self.chance(40) => OF_ANY_TYPE,
            _ => sort.forms,
        };
        let form = self.pick(forms);
        self.fill(form, sort, size.saturating_sub(1), has_effects)
    }

    /// `forms` says what the signs in a template mean.
    fn fill(&mut self, template: &str, own: &Sort, size: usize, has_effects: bool) -> String {
        let (other, holes) = (self.some_sort(), template.matches(['$', '#']).count());
        let (mut text, mut signs, mut kept) = (String::new(), template.chars(), Vec::new());
        while let Some(sign) = signs.next() {
            match sign {
                '$' | '#' => {
                    let letter = signs.next().unwrap();
                    let sort = match letter.to_ascii_lowercase() {
                        '_' | '=' => own,
                        'a' => other,
                        letter => SORTS.iter().find(|sort| sort.letter == letter).unwrap(),
                    };
                    let is_in_order = letter == '_' || letter.is_ascii_uppercase();
                    let size = self.random.u32(..=(2 * size).div_ceil(holes).min(size) as u32) as usize;
                    let size = size.max(usize::from(letter == 'U'));
                    let inner = self.expression(sort, size, has_effects && is_in_order);
                    text += &match size == 0 || self.chance(if sign == '$' { self.dropped } else { 4 }) {
                        true => inner,
                        false if self.chance(10) => format!("begin {inner} end"),
                        false => format!("({inner})"),
                    };
                }
                '§' => text += other.name,
                '¶' => text += other.ty,
                '‹' => {
                    kept.push(!self.chance(self.dropped));
                    text.extend((kept.last() == Some(&true)).then_some('('));
                }
                '›' => text.extend((kept.pop() == Some(true)).then_some(')')),
                _ => text.push(sign),
            }
        }
        text
    }
}
