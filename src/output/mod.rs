//! The files that a compilation can write.
