//! Lowers expressions. Each intermediate value is a field, as wide as its operands allow it to be.

use num_bigint::BigUint;
use num_traits::{CheckedDiv, CheckedSub, One, Zero};

use super::frame::{Label, Variable};
use super::symbols::{Indexed, MAX_PLANNED_WIDTH};
use super::{Lowered, Lowerer, cut};
use crate::lang::error::SourceError;
use crate::lang::syntax::{Expr, ExprKind, Infix, Name, Span};
use crate::vm::{Binary, Compare, FieldId, Modular, Op, Operand, Place, Scope};

/// A shift by a variable that could be larger than this is given a 64-bit result.
const LONGEST_SHIFT: u64 = 1 << 20;

/// An operand, with what is known of its value.
#[derive(Clone)]
pub struct Value {
    pub operand: Operand,
    pub min: BigUint,
    pub max: BigUint,
    /// Whether it is on top of the frame, for one instruction to use up.
    pub temporary: bool,
}

/// Where a result should go.
#[derive(Clone)]
pub enum Target<'n> {
    Temporary,
    /// A new variable, with its declared largest value if it has one.
    New(&'n str, Option<BigUint>),
    Existing(Place),
}

impl Value {
    pub fn up_to(operand: Operand, max: BigUint) -> Self {
        Self { operand, min: BigUint::zero(), max, temporary: false }
    }

    pub fn exactly(operand: Operand, value: BigUint) -> Self {
        Self { min: value.clone(), ..Self::up_to(operand, value) }
    }

    pub fn literal(value: u64) -> Self {
        Self::exactly(Operand::Literal(value), value.into())
    }
}

pub fn one_less(value: &BigUint) -> BigUint {
    value.checked_sub(&BigUint::one()).unwrap_or_default()
}

/// The least and the greatest result.
fn range(op: Binary, a: &Value, b: &Value) -> (BigUint, BigUint) {
    let max: BigUint = match op {
        Binary::Add => return (&a.min + &b.min, &a.max + &b.max),
        Binary::Sub => {
            return (
                a.min.checked_sub(&b.max).unwrap_or_default(),
                a.max.checked_sub(&b.min).unwrap_or_default(),
            );
        }
        Binary::Mul => return (&a.min * &b.min, &a.max * &b.max),
        Binary::Div => a.max.checked_div(&b.min).unwrap_or_else(|| a.max.clone()),
        Binary::Rem => a.max.clone().min(one_less(&b.max)),
        Binary::And => a.max.clone().min(b.max.clone()),
        Binary::Or | Binary::Xor => (BigUint::one() << a.max.bits().max(b.max.bits())) - 1u8,
        Binary::Shl if cut(&b.max) > LONGEST_SHIFT => a.max.clone().max(u64::MAX.into()),
        Binary::Shl => &a.max << cut(&b.max),
        Binary::Shr => &a.max >> cut(&b.min).min(a.max.bits()),
        Binary::Test(_) => BigUint::one(),
    };
    (BigUint::zero(), max)
}

/// `(a + b) % n`, `(a - b) % n` and `(a * b) % n` are one step each.
fn as_modular(op: Binary, dividend: &Expr) -> Option<(Modular, &Expr, &Expr)> {
    let (Binary::Rem, ExprKind::Infix(Infix::Step(inner), a, b)) = (op, &dividend.kind) else {
        return None;
    };
    match inner {
        Binary::Add => Some((Modular::Add, a, b)),
        Binary::Sub => Some((Modular::Sub, a, b)),
        Binary::Mul => Some((Modular::Mul, a, b)),
        _ => None,
    }
}

impl Lowerer<'_> {
    pub(super) fn operand(&mut self, expr: &Expr) -> Lowered<Value> {
        match &expr.kind {
            ExprKind::Number(number) => match u64::try_from(number) {
                Ok(value) => Ok(Value::literal(value)),
                Err(_) => Err(self.error(&expr.span, SourceError::LongLiteral)),
            },
            ExprKind::Name(name) => self.named(name, &expr.span),
            _ => self.compute(expr, Target::Temporary),
        }
    }

    pub(super) fn named(&mut self, name: &str, span: &Span) -> Lowered<Value> {
        let Some(Variable { field, .. }) = self.frame.variable(name) else {
            return self.top_level(name, span);
        };
        self.require_held(span, Operand::Local(field))?;
        Ok(Value::up_to(Operand::Local(field), self.maxima[field].clone()))
    }

    /// Operands from left to right. A global is copied if a call further right could change it.
    pub(super) fn operands(&mut self, exprs: &[&Expr]) -> Lowered<Vec<Value>> {
        let mut values: Vec<Value> = Vec::with_capacity(exprs.len());
        for (position, expr) in exprs.iter().enumerate() {
            let mut value: Value = self.operand(expr)?;
            if matches!(value.operand, Operand::Global(_))
                && exprs[position + 1..].iter().any(|later| later.makes_a_call())
            {
                value = self.copy(&expr.span, &value, Target::Temporary)?;
            }
            values.push(value);
        }
        Ok(values)
    }

    pub(super) fn copy(
        &mut self,
        span: &Span,
        value: &Value,
        target: Target<'_>,
    ) -> Lowered<Value> {
        let held: Scope = self.consume(span, &[value])?;
        self.produce(span, held, target, (value.min.clone(), value.max.clone()), |to| {
            Op::Set(to, value.operand)
        })
    }

    /// Makes the target's field if it is new, and adds the instruction that writes it.
    fn produce(
        &mut self,
        span: &Span,
        held: Scope,
        target: Target<'_>,
        (min, max): (BigUint, BigUint),
        op: impl FnOnce(Place) -> Op,
    ) -> Lowered<Value> {
        let to: Place = match &target {
            Target::Temporary => Place::Local(self.push_field(
                &format!("%{}", self.frame.stack.len()),
                max.clone(),
                span,
            )?),
            Target::New(name, declared) => Place::Local(self.push_field(
                name,
                declared.as_ref().unwrap_or(&max).clone(),
                span,
            )?),
            Target::Existing(place) => *place,
        };
        self.require_held(span, to.into())?;
        self.append(span, held, op(to))?;
        Ok(Value { operand: to.into(), min, max, temporary: matches!(target, Target::Temporary) })
    }

    pub(super) fn compute(&mut self, expr: &Expr, target: Target<'_>) -> Lowered<Value> {
        let span: &Span = &expr.span;
        match &expr.kind {
            ExprKind::Number(_) | ExprKind::Name(_) => {
                let value: Value = self.operand(expr)?;
                self.copy(span, &value, target)
            }
            ExprKind::Infix(Infix::Step(op), a, b) => match as_modular(*op, a) {
                Some((op, a, right)) => {
                    let values: Vec<Value> = self.operands(&[a, right, b])?;
                    let held: Scope = self.consume(span, &[&values[0], &values[1], &values[2]])?;
                    let range: (BigUint, BigUint) = (BigUint::zero(), one_less(&values[2].max));
                    self.produce(span, held, target, range, |to| {
                        Op::Modular(to, op, values[0].operand, values[1].operand, values[2].operand)
                    })
                }
                None => {
                    let values: Vec<Value> = self.operands(&[a, b])?;
                    self.binary(span, *op, &values[0], &values[1], target)
                }
            },
            ExprKind::Not(inner) => {
                let value: Value = self.operand(inner)?;
                self.binary(span, Binary::Test(Compare::Eq), &value, &Value::literal(0), target)
            }
            ExprKind::Infix(Infix::Both | Infix::Either, ..) => self.truth_value(expr, target),
            ExprKind::Index(name, index) => {
                let (indexed, max): (Indexed, BigUint) = self.indexed(name)?;
                let index: Value = self.operand(index)?;
                let held: Scope = self.consume(span, &[&index])?;
                self.produce(span, held, target, (BigUint::zero(), max), |to| match indexed {
                    Indexed::Array(array) => Op::Load(to, array, index.operand),
                    Indexed::View(view) => Op::Read(to, view, index.operand),
                })
            }
            ExprKind::Call(name, arguments) => {
                let (held, callee, operands, result) = self.prepare_call(span, name, arguments)?;
                let max: BigUint = result
                    .ok_or_else(|| self.error(span, SourceError::NoResult(name.text.clone())))?;
                self.produce(span, held, target, (BigUint::zero(), max), |to| {
                    Op::Call(Some(to), callee, operands)
                })
            }
            ExprKind::Give(_) => Err(self.error(span, SourceError::NotOnTop)),
            ExprKind::Decimal(..) | ExprKind::Infix(Infix::Power, ..) => {
                Err(self.error(span, SourceError::FormulaOnly))
            }
        }
    }

    fn binary(
        &mut self,
        span: &Span,
        op: Binary,
        a: &Value,
        b: &Value,
        target: Target<'_>,
    ) -> Lowered<Value> {
        let held: Scope = self.consume(span, &[a, b])?;
        let (min, max): (BigUint, BigUint) = range(op, a, b);
        if max.bits() > MAX_PLANNED_WIDTH {
            return Err(self.error(span, SourceError::BeyondPlanning(MAX_PLANNED_WIDTH)));
        }
        self.produce(span, held, target, (min, max), |to| Op::Binary(to, op, a.operand, b.operand))
    }

    /// `&&` or `||` as 0 or 1.
    fn truth_value(&mut self, expr: &Expr, target: Target<'_>) -> Lowered<Value> {
        let span: &Span = &expr.span;
        let held: Scope = self.frame.top();
        let flag: Value =
            self.produce(span, held, Target::Temporary, (BigUint::zero(), BigUint::one()), |to| {
                Op::Set(to, Operand::Literal(0))
            })?;
        let field: FieldId = self.maxima.len() - 1;
        let fails: Label = self.jump_if(expr, false)?;
        self.copy(span, &Value::literal(1), Target::Existing(Place::Local(field)))?;
        self.land(fails);
        if matches!(target, Target::Temporary) { Ok(flag) } else { self.copy(span, &flag, target) }
    }

    /// Evaluates the arguments, and gives back their temporaries and the variables marked `give`.
    /// Returns the frame before that, the callee, the operands and the largest result.
    pub(super) fn prepare_call(
        &mut self,
        span: &Span,
        name: &Name,
        arguments: &[Expr],
    ) -> Lowered<(Scope, usize, Vec<Operand>, Option<BigUint>)> {
        let (callee, procedure, result) = self.callee(name)?;
        if procedure.parameters.len() != arguments.len() {
            let mismatch: SourceError = SourceError::Arguments {
                name: name.text.clone(),
                wanted: procedure.parameters.len(),
                found: arguments.len(),
            };
            return Err(self.error(span, mismatch));
        }
        let plain: Vec<Expr> = arguments
            .iter()
            .map(|argument| match &argument.kind {
                ExprKind::Give(name) => {
                    Expr::new(ExprKind::Name(name.text.clone()), name.span.clone())
                }
                _ => argument.clone(),
            })
            .collect();
        let values: Vec<Value> = self.operands(&plain.iter().collect::<Vec<&Expr>>())?;
        let held: Scope = self.consume(span, &values.iter().collect::<Vec<&Value>>())?;
        let mut given: Vec<Operand> = arguments
            .iter()
            .zip(&values)
            .filter(|(argument, _)| matches!(argument.kind, ExprKind::Give(_)))
            .map(|(_, value)| value.operand)
            .collect();
        while let Some(top) = self.frame.top().map(Operand::Local).filter(|top| given.contains(top))
        {
            given.retain(|operand| *operand != top);
            self.frame.stack.pop();
        }
        if !given.is_empty() {
            return Err(self.error(span, SourceError::NotOnTop));
        }
        Ok((held, callee, values.iter().map(|value| value.operand).collect(), result))
    }

    /// Adds the jumps that are taken when a condition comes out as `wanted`.
    pub(super) fn jump_if(&mut self, condition: &Expr, wanted: bool) -> Lowered<Label> {
        let span: &Span = &condition.span;
        match &condition.kind {
            ExprKind::Not(inner) => self.jump_if(inner, !wanted),
            ExprKind::Infix(join @ (Infix::Both | Infix::Either), a, b) => {
                // The outcome of the left side that settles the whole.
                let settles: bool = *join == Infix::Either;
                let early: Label = self.jump_if(a, settles)?;
                let mut jumps: Label = self.jump_if(b, wanted)?;
                if settles == wanted {
                    jumps.merge(early)
                } else {
                    self.land(early)
                }
                Ok(jumps)
            }
            _ => {
                let (compare, values): (Compare, Vec<Value>) = match &condition.kind {
                    ExprKind::Infix(Infix::Step(Binary::Test(compare)), a, b) => {
                        (*compare, self.operands(&[a, b])?)
                    }
                    _ => (Compare::Ne, vec![self.operand(condition)?, Value::literal(0)]),
                };
                let compare: Compare = if wanted { compare } else { compare.negated() };
                self.emit_jump(
                    span,
                    &[&values[0], &values[1]],
                    Op::Branch(compare, values[0].operand, values[1].operand, 0),
                )
            }
        }
    }
}
