//! Testing the theorems.
