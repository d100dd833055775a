//! Well-typed programs at random.
