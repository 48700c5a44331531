//! A rule language for mathematics.
#![allow(dead_code)]

mod algebra;
mod budget;
mod expr;
mod print;
