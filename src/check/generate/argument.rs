//! Arguments for a generated program.

use super::maker::Maker;
use super::sketch::Sketch;
use super::ty::Ty;
use crate::check::values::Random;
use crate::program::Program;

impl Maker {
    /// Data comes from the shared generator. A function or a package is made as programs are, so that it can do what they do.
    pub fn argument(&mut self, ty: &Ty) -> String {
        ty.is_first_order().then(|| self.data(ty)).flatten().unwrap_or_else(|| self.literal(ty).text())
    }

    fn data(&mut self, ty: &Ty) -> Option<String> {
        let declarations = Sketch::sequence(self.data_declarations()).text();
        let identity = Program::parse(&format!("{declarations}fun (x : {ty}) -> x")).ok()?;
        let seed = self.below(1 << 30) as u64;
        Random::new(&identity.declared, vec!["λ \"\n".to_owned()], seed).next(identity.ty()?.signature().0.first()?)
    }
}
