//! Pairs of terms with private state, callbacks and shared cells. The second is a small mutation of the first.

use fastrand::Rng;

/// Each statement or expression is a function of a few choices, so changing one changes only that.
type Choices = [usize; 5];

/// Changes that often show only after re-entry or several calls, or never.
const SLIPS: [(&str, &str); 7] =
    [("!a +", "v +"), ("(!a", "(v"), ("> 4", "> 7"), ("% 2", "% 4"), ("!b", "0"), ("!c", "0"), ("v = !a", "v = !b")];

struct Sketch {
    /// What the main function takes beside `n`: 0 for a callback, and on from there as in `term`.
    parameter: usize,
    initial: Choices,
    main: Vec<Choices>,
    second: Vec<Choices>,
    results: [Choices; 2],
}

fn pick<T: AsRef<str>>(options: &[T], choice: usize) -> String {
    options[choice % options.len()].as_ref().to_owned()
}

fn expression(atoms: &[&str], [form, one, other, ..]: Choices) -> String {
    let (one, other) = (pick(atoms, one), pick(atoms, other));
    let forms = [
        one.clone(),
        format!("({one} + 1)"),
        one.clone(),
        format!("({one} + {other})"),
        format!("({one} - {other})"),
        format!("({one} % 2)"),
        format!("({one} + 2)"),
        format!("(if {one} < {other} then 1 else 0)"),
        format!("(if {one} > 4 then 1 else 0)"),
    ];
    pick(&forms, form)
}

/// It ends in `;` or `in`. `uses` are the ways to use the parameter, where `$` stands for a statement and `#` for a number.
fn statement(atoms: &[&str], uses: &[&str], [kind, cell, form, one, other]: Choices) -> String {
    let (cells, value) =
        (if uses.is_empty() { &["a", "b"][..] } else { &["a", "b", "c"] }, expression(atoms, [form, one, other, 0, 0]));
    let cell = pick(cells, cell);
    let (write, count) = (format!("{cell} := {value}"), format!("{cell} := !{cell} + {}", 1 + form % 2));
    let test = format!("{} {} {}", pick(atoms, other), pick(&["=", "<", ">"], form), pick(atoms, one + 1));
    match kind % 12 {
        0..4 if !uses.is_empty() => format!("{};", pick(uses, kind / 12).replace('$', &count).replace('#', &value)),
        0 | 4 | 5 => format!("{write};"),
        1 | 2 | 6 => format!("{count};"),
        3 | 7 => format!("let v = {value} in"),
        8 => format!("(if {test} then {write} else ());"),
        9 => format!("s := {value} :: !s;"),
        10 => format!("(match !s with [] -> () | x :: rest -> s := rest; {cell} := x);"),
        _ => format!("(if {test} then {} else ());", pick(&["raise Div", "hang ()", "print (show !a)"], kind / 12)),
    }
}

fn term(Sketch { parameter, initial, main, second, results }: &Sketch) -> String {
    let (ty, uses): (_, &[&str]) = match parameter % 6 {
        0..3 => ("unit -> unit", &["p ()", "p ()", "(try p () with _ -> $)"]),
        3 => ("(unit -> int) -> unit", &["p (fun () -> $; #)", "p (fun () -> #)"]),
        4 => ("int ref -> int", &["a := p c", "b := p (ref #)", "c := p b"]),
        _ => ("int ref * (unit -> unit)", &["fst p := #", "c := !(fst p)", "snd p ()"]),
    };
    let (inner, outer) = (["!a", "0", "!b", "v", "1", "!c", "!a", "n"], ["!a", "0", "!b", "v", "1"]);
    let block = |statements: &[Choices], atoms: &[&str], uses, result| {
        let statements: Vec<String> = statements.iter().map(|choices| statement(atoms, uses, *choices)).collect();
        format!("let v = !a in {} {}", statements.join(" "), expression(atoms, result))
    };
    format!(
        "letrec hang u = hang u in let a = ref {} in let b = ref {} in let s = ref [] in \
         ((fun (both : ({ty}) * int) -> let (p, n) = both in let c = ref 0 in {}), (fun () -> {}))",
        initial[0] % 2,
        initial[1] % 3,
        block(main, &inner, uses, results[0]),
        block(second, &outer, &[], results[1]),
    )
}

/// `let v = !a in` or the like, before and after a use of the parameter. The main function ends with `v`.
fn with_read_moved(mut sketch: Sketch, random: &mut Rng) -> [String; 2] {
    let (read, parameter) =
        ([7, 0, 0, 2 * random.usize(0..2), 0], [12 * random.usize(0..3), random.usize(0..3), 0, 0, 0]);
    sketch.results[0] = [random.usize(0..9), 3, 3, 0, 0];
    sketch.main.truncate(random.usize(0..3));
    [[read, parameter], [parameter, read]]
        .map(|last| term(&Sketch { main: [&sketch.main[..], &last].concat(), second: sketch.second.clone(), ..sketch }))
}

pub(super) fn pair(seed: u64) -> [String; 2] {
    let mut random = Rng::with_seed(seed);
    let choices = |random: &mut Rng| [(); 5].map(|()| random.usize(0..720));
    let [main, second] = [2..5, 0..2].map(|length| (0..random.usize(length)).map(|_| choices(&mut random)).collect());
    let [initial, results @ ..] = [(); 3].map(|()| choices(&mut random));
    let mut sketch = Sketch { parameter: random.usize(..), initial, main, second, results };
    if random.u8(0..4) == 0 {
        return with_read_moved(sketch, &mut random);
    }
    let original = term(&sketch);
    if random.u8(0..3) > 0 {
        let places =
            SLIPS.iter().flat_map(|&(old, new)| original.match_indices(old).map(move |(at, _)| (at, old, new)));
        if let Some((at, old, new)) = random.choice(places.collect::<Vec<_>>()) {
            let mutant = format!("{}{new}{}", &original[..at], &original[at + old.len()..]);
            return [original, mutant];
        }
    }
    loop {
        let block = if sketch.second.is_empty() || random.u8(0..4) > 0 { &mut sketch.main } else { &mut sketch.second };
        let (at, other) = (random.usize(0..block.len()), random.usize(0..block.len()));
        match random.u8(0..8) {
            0 | 1 => block.swap(at, other),
            2 if block.len() > 1 => _ = block.remove(at),
            3 => block.insert(at, choices(&mut random)),
            4 => sketch.results[at % 2][random.usize(0..3)] += 1,
            5 => sketch.initial[at % 2] += 1,
            _ => block[at][random.usize(0..5)] += 1,
        }
        let mutant = term(&sketch);
        if mutant != original {
            return [original, mutant];
        }
    }
}
