//! Lowers statements. A block gives its fields back as it ends, at no cost in steps.

use num_bigint::BigUint;

use super::expression::{Target, Value, one_less};
use super::frame::Label;
use super::symbols::Indexed;
use super::{Lowered, Lowerer};
use crate::lang::error::SourceError;
use crate::lang::syntax::{Expr, ExprKind, Name, Span, Statement, StatementKind, Type};
use crate::vm::{Compare, FieldId, Op, Operand, Pc, Place};

impl<'a> Lowerer<'a> {
    pub(super) fn statements(&mut self, statements: &'a [Statement]) -> Lowered<()> {
        for statement in statements {
            if !self.frame.reachable {
                return Err(self.error(&statement.span, SourceError::Unreachable));
            }
            self.statement(statement)?;
        }
        Ok(())
    }

    /// Runs `inside`, then ends the variables that it declared.
    fn scoped<T>(&mut self, inside: impl FnOnce(&mut Self) -> Lowered<T>) -> Lowered<T> {
        let (stack, variables): (Vec<FieldId>, usize) =
            (self.frame.stack.clone(), self.frame.variables.len());
        let result: T = inside(self)?;
        self.frame.keep_common(&stack);
        self.frame.variables.truncate(variables);
        Ok(result)
    }

    fn block(&mut self, statements: &'a [Statement]) -> Lowered<()> {
        self.scoped(|lowerer| lowerer.statements(statements))
    }

    fn statement(&mut self, statement: &'a Statement) -> Lowered<()> {
        let span: &Span = &statement.span;
        match &statement.kind {
            StatementKind::Let(name, ty, value) => self.declare(name, ty.as_ref(), value.as_ref()),
            StatementKind::Assign(name, value) => {
                let place: Place = self.assignable(name)?;
                self.compute(value, Target::Existing(place)).map(drop)
            }
            StatementKind::AssignEntry(name, index, value) => {
                let (indexed, _): (Indexed, BigUint) = self.indexed(name)?;
                let values: Vec<Value> = self.operands(&[index, value])?;
                let op: Op = match indexed {
                    Indexed::Array(array) => Op::Store(array, values[0].operand, values[1].operand),
                    Indexed::View(view) => Op::Write(view, values[0].operand, values[1].operand),
                };
                self.emit(span, &[&values[0], &values[1]], op)
            }
            StatementKind::Call(name, arguments) => {
                let (held, callee, operands, _) = self.prepare_call(span, name, arguments)?;
                self.append(span, held, Op::Call(None, callee, operands))
            }
            StatementKind::If(condition, then, otherwise) => {
                self.branch(condition, then, otherwise)
            }
            StatementKind::While(condition, body) => {
                self.scoped(|lowerer| lowerer.while_loop(condition, body))
            }
            StatementKind::For(counter, from, limit, body) => {
                self.scoped(|lowerer| lowerer.for_loop(counter, from, limit, body))
            }
            StatementKind::Block(body) => self.block(body),
            StatementKind::Break | StatementKind::Continue => {
                let jump: Label = self.emit_jump(span, &[], Op::Jump(0))?;
                self.leave_loop(statement, jump)
            }
            StatementKind::Return(value) => self.return_from(span, value.as_ref()),
            StatementKind::Emit(value, width) => {
                let width: u64 = self.width(&self.frame.symbol.source, "output", width)?;
                let value: Value = self.operand(value)?;
                self.emit(span, &[&value], Op::Emit(value.operand, width as u32))
            }
            StatementKind::Assert(condition, message) => {
                let holds: Label = self.jump_if(condition, true)?;
                let message: &str = message
                    .as_deref()
                    .unwrap_or(&self.frame.symbol.source.text[condition.span.clone()]);
                self.emit(span, &[], Op::Fail(message.to_owned()))?;
                self.land(holds);
                Ok(())
            }
        }
    }

    fn declare(&mut self, name: &'a Name, ty: Option<&Type>, value: Option<&Expr>) -> Lowered<()> {
        let max: Option<BigUint> =
            ty.map(|ty| self.largest(&self.frame.symbol.source, name, ty)).transpose()?;
        let target: Target<'_> = Target::New(&name.text, max);
        match value {
            Some(value) => self.compute(value, target)?,
            None => self.copy(&name.span, &Value::literal(0), target)?,
        };
        self.frame.bind(&name.text, self.maxima.len() - 1, ty.is_some());
        Ok(())
    }

    fn assignable(&mut self, name: &Name) -> Lowered<Place> {
        let assignable: bool =
            self.frame.variable(&name.text).is_none_or(|variable| variable.assignable);
        match self.named(&name.text, &name.span)?.operand {
            Operand::Local(field) if assignable => Ok(Place::Local(field)),
            Operand::Global(global) => Ok(Place::Global(global)),
            _ => Err(self.error(&name.span, SourceError::ReadOnly(name.text.clone()))),
        }
    }

    fn return_from(&mut self, span: &Span, value: Option<&Expr>) -> Lowered<()> {
        match (value, self.frame.returns_value) {
            (None, false) => self.emit(span, &[], Op::Return(None)),
            (Some(value), true) => {
                let value: Value = self.operand(value)?;
                self.emit(span, &[&value], Op::Return(Some(value.operand)))
            }
            (None, true) => Err(self.error(span, SourceError::MissingResult)),
            (Some(_), false) => {
                Err(self.error(span, SourceError::NoResult(self.frame.symbol.name.text.clone())))
            }
        }
    }

    /// Files the jumps of a `break` or a `continue` with the innermost loop.
    fn leave_loop(&mut self, statement: &Statement, jumps: Label) -> Lowered<()> {
        match (self.frame.loops.last_mut(), &statement.kind) {
            (Some((breaks, _)), StatementKind::Break) => breaks.merge(jumps),
            (Some((_, continues)), _) => continues.merge(jumps),
            (None, _) => return Err(self.error(&statement.span, SourceError::OutsideLoop)),
        }
        Ok(())
    }

    fn branch(
        &mut self,
        condition: &Expr,
        then: &'a [Statement],
        otherwise: &'a [Statement],
    ) -> Lowered<()> {
        if let (
            [only @ Statement { kind: StatementKind::Break | StatementKind::Continue, .. }],
            [],
        ) = (then, otherwise)
        {
            let jumps: Label = self.jump_if(condition, true)?;
            return self.leave_loop(only, jumps);
        }
        let skip_then: Label = self.jump_if(condition, false)?;
        self.block(then)?;
        let needs_jump: bool = self.frame.reachable && !otherwise.is_empty();
        let skip_otherwise: Label = if needs_jump {
            self.emit_jump(&condition.span, &[], Op::Jump(0))?
        } else {
            Label::default()
        };
        self.land(skip_then);
        self.block(otherwise)?;
        self.land(skip_otherwise);
        Ok(())
    }

    /// Lowers a loop's body, lands its `continue` jumps after it, and returns its `break` jumps.
    fn loop_body(&mut self, body: &'a [Statement]) -> Lowered<Label> {
        self.frame.loops.push(Default::default());
        self.scoped(|lowerer| {
            lowerer.statements(body)?;
            let (breaks, continues): (Label, Label) = lowerer.frame.loops.pop().unwrap_or_default();
            lowerer.land(continues);
            Ok(breaks)
        })
    }

    /// The test stands after the body, so a turn costs no jump of its own.
    fn while_loop(&mut self, condition: &Expr, body: &'a [Statement]) -> Lowered<()> {
        let span: &Span = &condition.span;
        let endless: bool = matches!(&condition.kind, ExprKind::Number(value) if value.bits() > 0);
        let to_test: Label =
            if endless { Label::default() } else { self.emit_jump(span, &[], Op::Jump(0))? };
        self.frame.reachable = true;
        let (head, needed): (Pc, Vec<FieldId>) = (self.here(), self.frame.stack.clone());
        let breaks: Label = self.loop_body(body)?;
        self.land(to_test);
        if self.frame.reachable {
            let again: Label = if endless {
                self.emit_jump(span, &[], Op::Jump(0))?
            } else {
                self.jump_if(condition, true)?
            };
            self.loop_back(span, again, head, &needed)?;
        }
        self.land(breaks);
        Ok(())
    }

    /// A limit that is a plain name is read at each turn. Any other is held in a field for the loop.
    fn for_loop(
        &mut self,
        name: &'a Name,
        from: &Expr,
        limit: &Expr,
        body: &'a [Statement],
    ) -> Lowered<()> {
        let span: &Span = &name.span;
        let limit: Value = Value { temporary: false, ..self.operand(limit)? };
        let from: Value = self.operand(from)?;
        let still_needed: Value = Value { temporary: false, ..from.clone() };
        let empty: Label = self.emit_jump(
            span,
            &[&still_needed, &limit],
            Op::Branch(Compare::Ge, from.operand, limit.operand, 0),
        )?;
        self.copy(span, &from, Target::New(&name.text, Some(one_less(&limit.max))))?;
        let counter: FieldId = self.maxima.len() - 1;
        self.frame.bind(&name.text, counter, false);
        let (head, needed): (Pc, Vec<FieldId>) = (self.here(), self.frame.stack.clone());
        let breaks: Label = self.loop_body(body)?;
        if self.frame.reachable {
            let again: Label = self.emit_jump(span, &[], Op::Next(counter, limit.operand, 0))?;
            self.loop_back(span, again, head, &needed)?;
        }
        self.land(breaks);
        self.land(empty);
        Ok(())
    }
}
