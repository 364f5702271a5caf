/// Disjoint sets of the numbers below a count.
pub struct Groups(Vec<usize>);

impl Groups {
    pub fn new(count: usize) -> Self {
        Self((0..count).collect())
    }

    /// The member that stands for `member`'s whole group.
    pub fn leader(&mut self, mut member: usize) -> usize {
        while self.0[member] != member {
            self.0[member] = self.0[self.0[member]];
            member = self.0[member];
        }
        member
    }

    /// Puts `joining`'s group under `host`'s leader.
    pub fn join(&mut self, host: usize, joining: usize) {
        let (host, joining) = (self.leader(host), self.leader(joining));
        self.0[joining] = host;
    }
}
