//! Where a call has the variable of its operation, and which arguments are in its scope.

#[derive(Clone, Copy, Debug)]
pub struct Binder {
    pub position: usize,
    /// A bit for the variable's own position, and for each argument in its scope.
    reach: u64,
    /// A dummy is absent from the value. Otherwise the value is a function of the variable.
    pub is_dummy: bool,
}

impl Binder {
    /// That of `sum(u, k, a, b)` and `product`.
    pub const INDEX: Binder = Binder { position: 1, reach: 0b11, is_dummy: true };

    pub fn dummy(position: usize, scope: &[usize]) -> Binder {
        let reach = scope.iter().chain([&position]).fold(0, |bits, at| bits | 1 << (at % 64));
        Binder { position, reach, is_dummy: true }
    }

    pub fn along(position: usize) -> Binder {
        Binder { position, reach: u64::MAX, is_dummy: false }
    }

    pub fn covers(self, position: usize) -> bool {
        self.reach >> (position % 64) & 1 == 1
    }
}
