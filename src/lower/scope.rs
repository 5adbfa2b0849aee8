//! The loop variables and parameters that a statement can see.

use std::rc::Rc;

use crate::syntax::ast::Word;

/// Cheap to clone, so that a statement can be put aside with its scope.
#[derive(Clone, Default)]
pub struct Scope<'a> {
    innermost: Option<Rc<Binding<'a>>>,
    /// How many parameters were declared when the statement was put aside.
    params: Option<usize>,
}

pub struct Binding<'a> {
    pub variable: &'a Word,
    pub value: i64,
    outer: Option<Rc<Binding<'a>>>,
}

impl<'a> Scope<'a> {
    pub fn with(&self, variable: &'a Word, value: i64) -> Scope<'a> {
        let binding = Binding { variable, value, outer: self.innermost.clone() };
        Scope { innermost: Some(Rc::new(binding)), params: self.params }
    }

    /// The same scope, blind to parameters after the first `params`.
    pub fn frozen(&self, params: usize) -> Scope<'a> {
        Scope { innermost: self.innermost.clone(), params: Some(params) }
    }

    pub fn sees_param(&self, place: usize) -> bool {
        self.params.is_none_or(|params| place < params)
    }

    /// From the innermost loop outwards.
    pub fn bindings(&self) -> impl Iterator<Item = &Binding<'a>> {
        std::iter::successors(self.innermost.as_deref(), |binding| binding.outer.as_deref())
    }

    pub fn find(&self, name: &str) -> Option<&Binding<'a>> {
        self.bindings().find(|binding| &*binding.variable.text == name)
    }

    /// `i = 1, j = 2`, or `None` outside any loop.
    pub fn values(&self) -> Option<String> {
        let spell = |binding: &Binding| format!("{} = {}", binding.variable.text, binding.value);
        let mut values: Vec<String> = self.bindings().map(spell).collect();
        values.reverse();
        (!values.is_empty()).then(|| values.join(", "))
    }
}
