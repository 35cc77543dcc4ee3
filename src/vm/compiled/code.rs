//! Owns machine code.

use std::sync::{LazyLock, Mutex, PoisonError};

use cranelift_codegen::Context;
use cranelift_codegen::ir::AbiParam;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::isa::OwnedTargetIsa;
use cranelift_codegen::settings::{self, Configurable};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::{FuncId, Module, default_libcall_names};

use super::prune::prune;

pub type Function = unsafe extern "C" fn(memory: *mut u64, argument: u64) -> u64;

/// Functions that can be called for as long as this lives. The lock makes it shareable between threads.
pub struct Code(Mutex<Option<JITModule>>);

static HOSTS: LazyLock<[Option<OwnedTargetIsa>; 2]> = LazyLock::new(|| [false, true].map(host));

fn host(optimised: bool) -> Option<OwnedTargetIsa> {
    // The emitted code reads tapes as little-endian words, and keeps pointers in words.
    if !cfg!(all(target_endian = "little", target_pointer_width = "64")) {
        return None;
    }
    let mut flags: settings::Builder = settings::builder();
    for (name, value) in [
        // The graph has already folded constants. The optimiser takes time, and moves work out of loops.
        ("opt_level", if optimised { "speed" } else { "none" }),
        ("enable_verifier", "false"),
        ("unwind_info", "false"),
        // A frame of more than a page must touch each in turn, or it could step over the stack's guard.
        ("enable_probestack", "true"),
        ("probestack_strategy", "inline"),
    ] {
        flags.set(name, value).ok()?;
    }
    cranelift_native::builder().ok()?.finish(settings::Flags::new(flags)).ok()
}

impl Code {
    /// `None` where Cranelift has no back end.
    pub fn new(optimised: bool) -> Option<Self> {
        let builder: JITBuilder =
            JITBuilder::with_isa(HOSTS[usize::from(optimised)].clone()?, default_libcall_names());
        Some(Self(Mutex::new(Some(JITModule::new(builder)))))
    }

    /// Compiles the function that `write` builds. `None` if the system gives no executable memory.
    pub fn add<T>(
        &mut self,
        write: impl for<'a> FnOnce(&mut FunctionBuilder<'a>) -> T,
    ) -> Option<(Function, T)> {
        let module: &mut JITModule =
            self.0.get_mut().unwrap_or_else(PoisonError::into_inner).as_mut()?;
        let mut context: Context = module.make_context();
        context.func.signature.params = vec![AbiParam::new(I64); 2];
        context.func.signature.returns.push(AbiParam::new(I64));
        let id: FuncId = module.declare_anonymous_function(&context.func.signature).ok()?;
        let mut scratch: FunctionBuilderContext = FunctionBuilderContext::new();
        let mut builder: FunctionBuilder<'_> =
            FunctionBuilder::new(&mut context.func, &mut scratch);
        let notes: T = write(&mut builder);
        builder.seal_all_blocks();
        builder.finalize(module.target_config());
        drop(scratch);
        prune(&mut context.func);
        module.define_function(id, &mut context).ok()?;
        module.finalize_definitions().ok()?;
        // SAFETY: the function was declared with this signature, in the host's calling convention.
        let function: Function = unsafe {
            std::mem::transmute::<*const u8, Function>(module.get_finalized_function(id))
        };
        Some((function, notes))
    }
}

impl Drop for Code {
    fn drop(&mut self) {
        if let Some(module) = self.0.get_mut().ok().and_then(Option::take) {
            // SAFETY: its owner calls the functions only while it holds this value, so no call is open or to come.
            unsafe { module.free_memory() }
        }
    }
}
