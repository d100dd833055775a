//! The specialiser for the calculus.
