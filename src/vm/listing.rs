//! Instructions as text.

use super::{Binary, Compare, Instruction, Location, Modular, Op, Operand, Pc, Place, Program};

impl Program {
    /// One instruction, with the names of its fields.
    pub fn describe(&self, pc: Pc) -> String {
        let name = |operand: Operand| self.operand_name(operand);
        let field = |place: Place| self.declaration(place).0;
        match self.instructions[pc].op {
            Op::Set(to, a) => format!("{} = {}", field(to), name(a)),
            Op::Binary(to, op, a, b) => {
                format!("{} = {} {} {}", field(to), name(a), op.symbol(), name(b))
            }
            Op::Modular(to, op, a, b, n) => {
                format!("{} = ({} {} {}) mod {}", field(to), name(a), op.symbol(), name(b), name(n))
            }
            Op::Load(to, array, index) => {
                format!("{} = {}[{}]", field(to), self.globals[array].name, name(index))
            }
            Op::Store(array, index, value) => {
                format!("{}[{}] = {}", self.globals[array].name, name(index), name(value))
            }
            Op::Read(to, view, index) => {
                format!("read {} = {}[{}]", field(to), self.views[view].name, name(index))
            }
            Op::Write(view, index, value) => {
                format!("write {}[{}] = {}", self.views[view].name, name(index), name(value))
            }
            Op::Emit(value, width) => format!("emit {}: {width}", name(value)),
            Op::Jump(target) => format!("jump {target}"),
            Op::Branch(compare, a, b, target) => {
                format!("if {} {} {} jump {target}", name(a), compare.symbol(), name(b))
            }
            Op::Next(counter, limit, target) => {
                format!("next {} below {} jump {target}", self.fields[counter].name, name(limit))
            }
            Op::Call(to, callee, ref arguments) => {
                let result: String = to.map_or(String::new(), |to| format!("{} = ", field(to)));
                let arguments: Vec<String> =
                    arguments.iter().map(|&argument| name(argument)).collect();
                format!("call {result}{}({})", self.procedures[callee].name, arguments.join(", "))
            }
            Op::Return(None) => "return".to_owned(),
            Op::Return(Some(value)) => format!("return {}", name(value)),
            Op::Fail(ref message) => format!("fail {message:?}"),
        }
    }

    /// The text of the line that an instruction came from.
    pub fn source_line(&self, pc: Pc) -> &str {
        let instruction: &Instruction = &self.instructions[pc];
        self.files[instruction.file]
            .text
            .lines()
            .nth(instruction.line.saturating_sub(1))
            .unwrap_or_default()
            .trim()
    }

    /// What a step read or wrote.
    pub fn location_name(&self, location: Location) -> String {
        match location {
            Location::Field(place) => self.declaration(place).0.to_owned(),
            Location::Entry { array, index } => format!("{}[{index}]", self.globals[array].name),
            Location::Cell { tape, address, width } => {
                format!("{tape}[{address}..{}]", address + u64::from(width))
            }
            Location::Output { .. } => "output".to_owned(),
        }
    }

    pub fn operand_name(&self, operand: Operand) -> String {
        match operand {
            Operand::Literal(value) => value.to_string(),
            Operand::Constant(constant) => self.constants[constant].name.clone(),
            Operand::Global(global) => self.globals[global].name.clone(),
            Operand::Local(field) => self.fields[field].name.clone(),
        }
    }
}

impl Binary {
    fn symbol(self) -> &'static str {
        match self {
            Self::Add => "+",
            Self::Sub => "-",
            Self::Mul => "*",
            Self::Div => "/",
            Self::Rem => "%",
            Self::And => "&",
            Self::Or => "|",
            Self::Xor => "xor",
            Self::Shl => "<<",
            Self::Shr => ">>",
            Self::Test(compare) => compare.symbol(),
        }
    }
}

impl Modular {
    fn symbol(self) -> &'static str {
        match self {
            Self::Add => "+",
            Self::Sub => "-",
            Self::Mul => "*",
        }
    }
}

impl Compare {
    fn symbol(self) -> &'static str {
        match self {
            Self::Eq => "==",
            Self::Ne => "!=",
            Self::Lt => "<",
            Self::Le => "<=",
            Self::Gt => ">",
            Self::Ge => ">=",
        }
    }
}
