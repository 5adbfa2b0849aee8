//! The loss counter and the send counter, which differ only in the events that drive them.

/// Where a counter starts, and where `γ.out` (losses) or `e.out` (sends) puts it back.
pub const RESET: u32 = 0;

/// One more `γ.loss` or `γ.in`, if that is possible. Without a bound there is no counter.
pub fn count(bound: Option<u32>, state: u32) -> Option<u32> {
    match bound {
        Some(bound) => (state < bound).then_some(state + 1),
        None => Some(RESET),
    }
}
