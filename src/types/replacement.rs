//! The static checks of `replace module`.
