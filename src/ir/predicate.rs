//! The conditions of rules.

use crate::automaton::StateId;

/// "This automaton is in this state". `component` is a place in [`super::Model::components`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct StateRef {
    pub component: usize,
    pub state: StateId,
}

/// An integer expression; truth values are 0 and 1. Lowering has checked the types, bounded the
/// depth, and shown that no state makes it overflow or divide by zero.
#[derive(Clone, Debug, PartialEq)]
pub enum Expr {
    Constant(i64),
    /// How many of these hold. `Name.state` is a count of one.
    Count(Vec<StateRef>),
    Not(Box<Expr>),
    And(Vec<Expr>),
    Or(Vec<Expr>),
    Binary(Operator, Box<Expr>, Box<Expr>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

impl Operator {
    /// `None` on overflow or division by zero. Division rounds down.
    pub fn apply(self, left: i64, right: i64) -> Option<i64> {
        let rounds_up =
            || left.checked_rem(right).map(|rest| rest != 0 && (rest < 0) != (right < 0));
        match self {
            Operator::Add => left.checked_add(right),
            Operator::Subtract => left.checked_sub(right),
            Operator::Multiply => left.checked_mul(right),
            Operator::Divide => Some(left.checked_div(right)? - i64::from(rounds_up()?)),
            Operator::Remainder => {
                Some(left.checked_rem(right)? + if rounds_up()? { right } else { 0 })
            }
            Operator::Equal => Some((left == right).into()),
            Operator::NotEqual => Some((left != right).into()),
            Operator::Less => Some((left < right).into()),
            Operator::LessOrEqual => Some((left <= right).into()),
            Operator::Greater => Some((left > right).into()),
            Operator::GreaterOrEqual => Some((left >= right).into()),
        }
    }
}

impl Expr {
    /// `state_of` gives the state of each component.
    pub fn holds(&self, state_of: &impl Fn(usize) -> StateId) -> bool {
        self.value(state_of) != 0
    }

    pub fn visit_states(&self, visit: &mut impl FnMut(StateRef)) {
        match self {
            Expr::Constant(_) => {}
            Expr::Count(refs) => refs.iter().copied().for_each(visit),
            Expr::Not(operand) => operand.visit_states(visit),
            Expr::And(operands) | Expr::Or(operands) => {
                operands.iter().for_each(|operand| operand.visit_states(visit))
            }
            Expr::Binary(_, left, right) => {
                [left, right].iter().for_each(|operand| operand.visit_states(visit))
            }
        }
    }

    fn value(&self, state_of: &impl Fn(usize) -> StateId) -> i64 {
        match self {
            Expr::Constant(value) => *value,
            Expr::Count(refs) => {
                refs.iter().filter(|at| state_of(at.component) == at.state).count() as i64
            }
            Expr::Not(operand) => (!operand.holds(state_of)).into(),
            Expr::And(operands) => operands.iter().all(|operand| operand.holds(state_of)).into(),
            Expr::Or(operands) => operands.iter().any(|operand| operand.holds(state_of)).into(),
            Expr::Binary(operator, left, right) => operator
                .apply(left.value(state_of), right.value(state_of))
                .expect("lowering refuses a condition that can overflow or divide by zero"),
        }
    }
}
