//! What a solved problem comes to, in a few lines.
