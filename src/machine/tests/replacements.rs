//! Random clients of a module that is replaced. Each `install` prints, so the output says exactly what was live.

use super::{check, seeds};
use fastrand::Rng;

const OLD: &str = "exception E of Box.t in exception Refuse in
module Box^1 = {
  abstract type t = Zero | Plain of int | Both of t * t,
  zero = Zero, make n = Plain n, join a b = Both (a, b),
  get b = match b with Zero -> 0 | Plain n -> n | Both (a, b) -> get a + get b,
  later b = fun () -> get b, around f = f () + 1, tail (f : unit -> int) = f (), poke () = update,
}
module Client^1 = { get b = Box.get b, pinned b = Box^1.get b }\n";

fn replacement(version: u32, refused: i32) -> String {
    format!(
        "\n@update replace module Box^{version} = {{
  abstract type t = Nothing | Cell of int ref,
  zero = Nothing, make n = Cell (ref n), join a b = make (get a + get b),
  get b = match b with Nothing -> 0 | Cell r -> !r,
  later b = fun () -> get b, around f = f () + 1, tail (f : unit -> int) = f (), poke () = update,
  install t = fun old -> let n = Old.get old in print (show n); if n = {refused} then raise Refuse else make (n + 100),
}}"
    )
}

#[derive(Clone, Copy, PartialEq)]
enum Sort {
    Int,
    Box,
    Thunk,
    Pair,
    Cell,
}

struct Client {
    rng: Rng,
    scope: Vec<Sort>,
    made: u32,
}

impl Client {
    fn under(&mut self, bound: Sort, sort: Sort, depth: u32) -> (String, String) {
        self.scope.push(bound);
        let body = self.term(sort, depth);
        self.scope.pop();
        (format!("x{}", self.scope.len()), body)
    }

    fn leaf(&mut self, sort: Sort) -> String {
        let fitting: Vec<usize> = (0..self.scope.len()).filter(|&index| self.scope[index] == sort).collect();
        self.made += 1;
        match (self.rng.choice(fitting).filter(|_| self.rng.u8(..5) > 0), sort) {
            (Some(index), _) => format!("x{index}"),
            (_, Sort::Int) => self.made.to_string(),
            (_, Sort::Box) if self.rng.u8(..5) == 0 => "Box.zero".to_owned(),
            (_, Sort::Box) => format!("(Box.make {})", self.made),
            (_, Sort::Thunk) => format!("(fun () -> Box.get {})", self.leaf(Sort::Box)),
            (_, Sort::Pair) => format!("({}, {})", self.leaf(Sort::Box), self.leaf(Sort::Box)),
            (_, Sort::Cell) => format!("(ref {})", self.leaf(Sort::Box)),
        }
    }

    fn term(&mut self, sort: Sort, depth: u32) -> String {
        use Sort::*;
        let Some(depth) = depth.checked_sub(1) else { return self.leaf(sort) };
        let (other, choice) = ([Int, Box, Box, Thunk, Pair, Cell][self.rng.usize(..6)], self.rng.u8(..24));
        let mut part = |sort| self.term(sort, depth);
        let text = match (choice, sort) {
            (0..=4, _) => {
                let (bound, (name, body)) = (part(other), self.under(other, sort, depth));
                format!("let {name} = {bound} in {body}")
            }
            (5, _) => {
                let (argument, (name, body)) = (part(other), self.under(other, sort, depth));
                format!("(fun {name} -> {body}) {argument}")
            }
            (6, _) => {
                let (body, (name, handler)) = (part(sort), self.under(Box, sort, depth));
                format!("try {body} with E {name} -> {handler}")
            }
            (7, _) => {
                let (subject, unreachable, (name, arm)) = (part(Pair), part(sort), self.under(Box, sort, depth));
                format!("match {subject} with ({name}, _) -> {arm} | _ -> {unreachable}")
            }
            (8 | 9, _) => format!("update; {}", part(sort)),
            (10, _) => format!("if {} % 2 = 0 then {} else {}", part(Int), part(sort), part(sort)),
            (11, _) => format!("{} := {}; {}", part(Cell), part(Box), part(sort)),
            (12, Int) => format!("Box.poke (); {}", part(Int)),
            (12, Box) => format!("try raise (E {}); {} with E e -> e", part(Box), part(Box)),
            (13 | 23, Int) => format!("Box.around (fun () -> update; {})", part(Int)),
            (14, Int) => format!("Box.tail (fun () -> update; {})", part(Int)),
            (15, Int) if other == Int => format!("Client.pinned {}", part(Box)),
            (15 | 16, Int) => format!("Client.get {}", part(Box)),
            (17 | 18, Int) => format!("{} ()", part(Thunk)),
            (19 | 20, Int) => format!("{} + {}", part(Int), part(Int)),
            (_, Int) => format!("let b = {} in Box.get b", part(Box)),
            (13..=15, Box) => format!("fst {}", part(Pair)),
            (16..=18, Box) => format!("!{}", part(Cell)),
            (19, Box) => format!("Box.join {} {}", part(Box), part(Box)),
            (_, Box) => return self.leaf(Box),
            (12, Thunk) => format!("Box.later {}", part(Box)),
            (_, Thunk) => format!("fun () -> {}", part(Int)),
            (_, Pair) => format!("{}, {}", part(Box), part(Box)),
            (_, Cell) => format!("ref {}", part(Box)),
        };
        format!("({text})")
    }
}

#[test]
fn replacements_agree_with_the_stepper() {
    let (mut converted, mut rejections) = (0, Vec::new());
    for seed in seeds(100) {
        let mut client = Client { rng: Rng::with_seed(seed), scope: vec![Sort::Box, Sort::Cell, Sort::Box], made: 3 };
        let (body, refused) = (client.term(Sort::Int, 5), client.rng.i32(0..8));
        let start = "let x0 = Box.make 1 in let x1 = ref (Box.make 2) in let x2 = Box.make 3 in\n";
        let report = check(&format!("{OLD}{start}{body}{}{}", replacement(2, refused), replacement(3, -1)));
        converted += report.output.len();
        rejections.extend(report.warnings.iter().map(|warning| warning.message().to_owned()));
    }
    assert!(converted > 100, "only {converted} values were converted");
    for reason in ["is running", "is still live", "uncaught exception `Refuse`"] {
        assert!(rejections.iter().any(|message| message.ends_with(reason)), "no rejection ends in: {reason}");
    }
}
