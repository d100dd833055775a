//! How one version of the module `T` represents its abstract type, and the fields that follow from that.
//!
//! Every version implements the same sequences, so one can stand in for another. They differ in the layers around the
//! two parts of `More`:
//!
//! ```text
//! abstract type 'a t = End | More of 'a ref * (unit -> 'a t) | Later of (unit -> 'a t)
//! ```

use super::sketch::Sketch;
use super::ty::{Carrier, Instance, Ty};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Layer {
    Thunk,
    Cell,
    Pair,
}

/// Innermost first.
#[derive(Clone, PartialEq)]
pub(super) struct Layers(pub Vec<Layer>);

impl Layers {
    fn ty(&self, inside: &str) -> String {
        self.0.iter().fold(inside.to_owned(), |ty, layer| match layer {
            Layer::Thunk => format!("(unit -> {ty})"),
            Layer::Cell => format!("{ty} ref"),
            Layer::Pair => format!("(int * {ty})"),
        })
    }

    pub fn wrap(&self, inside: &str) -> String {
        self.0.iter().fold(inside.to_owned(), |term, layer| match layer {
            Layer::Thunk => format!("(fun () -> {term})"),
            Layer::Cell => format!("(ref {term})"),
            Layer::Pair => format!("(0, {term})"),
        })
    }

    pub fn unwrap(&self, whole: &str) -> String {
        self.0.iter().rfold(whole.to_owned(), |term, layer| match layer {
            Layer::Thunk => format!("({term} ())"),
            Layer::Cell => format!("(!{term})"),
            Layer::Pair => format!("(snd {term})"),
        })
    }
}

#[derive(Clone)]
pub(super) struct Representation {
    pub item: Layers,
    pub rest: Layers,
    /// Whether a sequence's parts are declared as `Old.t`, so that `install` leaves old values in its result.
    pub holds_old: bool,
}

impl Representation {
    /// Without a parameter, the type has one instance and names the type of its items.
    pub fn declaration(&self, first: &Instance) -> String {
        let (parameter, item) = if first.has_parameter { ("'a ", "'a".into()) } else { ("", first.item.to_string()) };
        let own = format!("{parameter}{}t", if self.holds_old { "Old." } else { "" });
        let (item, rest) = (self.item.ty(&item), self.rest.ty(&own));
        format!(" abstract type {parameter}t = End | More of {item} * {rest} | Later of (unit -> {own}),")
    }

    /// Each instance has fields of its own, as a monomorphic program needs. In a polymorphic one, those of the first
    /// are left as general as they are, unless the type of the items is fixed.
    pub fn fields(&self, instance: &Instance, is_polymorphic: bool) -> Vec<Sketch> {
        let (n, item, rest) = (instance.number, self.item.unwrap("h"), self.rest.unwrap("r"));
        let carried = |term: &str| match instance.carrier {
            Carrier::None => term.to_owned(),
            carrier => format!("({} {term})", carrier.constructor()),
        };
        let (sequence, end, rest) = (carried("s"), carried("End"), carried(&rest));
        let opened = |body: String| match instance.carrier {
            Carrier::None => body,
            _ => format!("match s with {sequence} -> {body}"),
        };
        let cases = |name: &str, more_parameters: &str, if_end: &str, if_more: &str| {
            let again = format!("{name}{n} {}{more_parameters}", carried("(k ())"));
            let body = opened(format!("match s with End -> {if_end} | More (h, r) -> {if_more} | Later k -> {again}"));
            format!("fun s{more_parameters} -> {body}")
        };
        let more = carried(&format!("(More ({}, {}))", self.item.wrap("h"), self.rest.wrap("s")));
        let definitions = [
            end.clone(),
            format!("fun h s -> {}", opened(more)),
            cases("tail", "", &end, &rest),
            cases("head", " d", "d", &item),
            cases("sum", " g", "0", &format!("1 + g {item} + 2 * sum{n} {rest} g")),
            "fun k -> Later k".to_owned(),
        ];
        let field = |((name, ty), value)| match is_polymorphic && n == 0 && instance.has_parameter {
            true => Sketch::optional(&format!(" {name} = {value},"), []),
            false => Sketch::optional(&format!(" {name} : {ty} = {value},"), []),
        };
        instance.interface().into_iter().zip(definitions).map(field).collect()
    }
}

impl Instance {
    /// The name and type of each field. `delay` is last, and keeps a client's closure as it is given.
    pub fn interface(&self) -> Vec<(String, Ty)> {
        let (own, item, to) = (&Ty::Abstract(self.clone().into()), &self.item, Ty::function);
        let mut fields = vec![
            ("nil", own.clone()),
            ("cons", to(item, &to(own, own))),
            ("tail", to(own, own)),
            ("head", to(own, &to(item, item))),
            ("sum", to(own, &to(&to(item, &Ty::Int), &Ty::Int))),
        ];
        fields.extend((self.carrier == Carrier::None).then(|| ("delay", to(&to(&Ty::Unit, own), own))));
        fields.into_iter().map(|(name, ty)| (format!("{name}{}", self.number), ty)).collect()
    }
}
