//! Lowers the procedures that `main` reaches to one flat step program.
//!
//! No decision here looks at the value of a parameter. Only widths and constants depend on the size.

mod expression;
mod frame;
mod statement;
mod symbols;

use std::collections::HashMap;
use std::sync::Arc;

use num_bigint::BigUint;

use super::assembly::{Assembly, Symbol};
use super::error::SourceError;
use super::formula::Evaluator;
use super::syntax::{Definition, Name, Procedure, Span};
use crate::files::{InputError, Source};
use crate::vm::{self, MAX_PARAMETERS, Op, Program, SourceFile};
use frame::Frame;

type Lowered<T> = Result<T, InputError>;

/// A step program with its true sizes, which may be too large to run.
pub struct Image {
    /// Any number past 64 bits is cut to `u64::MAX` here.
    pub program: Program,
    pub sizes: Sizes,
    /// The first declaration that no step could work on.
    pub too_wide: Option<(Arc<Source>, Span, String, u64)>,
}

/// Sizes in bits, in the order of the program's own lists.
#[derive(Default)]
pub struct Sizes {
    pub constants: Vec<u64>,
    pub globals: Vec<BigUint>,
    pub fields: Vec<u64>,
    /// For each procedure, its `nests`.
    pub nests: Vec<Option<BigUint>>,
}

struct Lowerer<'a> {
    assembly: &'a Assembly,
    evaluator: &'a mut Evaluator,
    image: Image,
    /// The index in the program's lists of each top-level name that code has used so far.
    used: HashMap<&'a str, usize>,
    /// Procedures in the order of their first call.
    queue: Vec<(&'a Symbol, &'a Procedure)>,
    /// For each local field, its largest value.
    maxima: Vec<BigUint>,
    frame: Frame<'a>,
}

pub fn lower(assembly: &Assembly, evaluator: &mut Evaluator) -> Lowered<Image> {
    let main: Option<&Symbol> = assembly.symbol("main");
    let Some((symbol, Definition::Procedure(main))) =
        main.map(|symbol| (symbol, &symbol.definition))
    else {
        return Err(assembly.machine().source.error(SourceError::Main));
    };
    if !main.parameters.is_empty() || main.result.is_some() {
        return Err(symbol.source.error_at(symbol.name.span.clone(), SourceError::Main));
    }
    let mut lowerer: Lowerer<'_> = Lowerer {
        assembly,
        evaluator,
        image: Image { program: Program::default(), sizes: Sizes::default(), too_wide: None },
        used: HashMap::new(),
        queue: vec![(symbol, main)],
        maxima: Vec::new(),
        frame: Frame::new(symbol, 0),
    };
    while let Some(&(symbol, procedure)) = lowerer.queue.get(lowerer.image.program.procedures.len())
    {
        lowerer.procedure(symbol, procedure)?;
    }
    Ok(lowerer.image)
}

impl<'a> Lowerer<'a> {
    fn error(
        &self,
        span: &Span,
        cause: impl std::error::Error + Send + Sync + 'static,
    ) -> InputError {
        self.frame.symbol.source.error_at(span.clone(), cause)
    }

    fn file_index(&mut self, source: &Source) -> usize {
        let files: &mut Vec<SourceFile> = &mut self.image.program.files;
        files.iter().position(|file| file.name == source.name).unwrap_or_else(|| {
            files.push(SourceFile { name: source.name.clone(), text: source.text.clone() });
            files.len() - 1
        })
    }

    fn procedure(&mut self, symbol: &'a Symbol, procedure: &'a Procedure) -> Lowered<()> {
        let (source, name): (&Arc<Source>, &Name) = (&symbol.source, &symbol.name);
        self.frame = Frame::new(symbol, self.file_index(source));
        if procedure.parameters.len() > MAX_PARAMETERS {
            return Err(self.error(&name.span, SourceError::TooManyParameters));
        }
        let result: Option<BigUint> =
            procedure.result.as_ref().map(|ty| self.largest(source, name, ty)).transpose()?;
        let nests: Option<BigUint> = procedure
            .nests
            .as_ref()
            .map(|most| self.evaluator.natural(self.assembly, source, most))
            .transpose()?;
        self.image.sizes.nests.push(nests);
        self.frame.returns_value = result.is_some();
        let entry: usize = self.image.program.instructions.len();
        self.image.program.procedures.push(vm::Procedure {
            name: name.text.clone(),
            entry,
            result: result.as_ref().map(cut),
        });
        for (parameter, ty) in &procedure.parameters {
            let max: BigUint = self.largest(source, parameter, ty)?;
            let field: usize = self.push_field(&parameter.text, max, &parameter.span)?;
            self.frame.bind(&parameter.text, field, true);
        }
        // The first instruction holds the parameters and no more, since only an instruction makes a field.
        self.statements(&procedure.body)?;
        if self.frame.reachable {
            if self.frame.returns_value {
                return Err(self.error(&procedure.end, SourceError::MissingResult));
            }
            self.emit(&procedure.end, &[], Op::Return(None))?;
        }
        Ok(())
    }
}

fn cut(value: &BigUint) -> u64 {
    value.try_into().unwrap_or(u64::MAX)
}
