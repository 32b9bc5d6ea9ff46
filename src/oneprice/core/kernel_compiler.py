"""Compiles a kernel in half of numba's usual time, through numba's internal classes.

numba optimises every function and turns it into machine code, then does both again inside each
function that calls it. Here a kernel called by another is only translated, and the outermost one
is optimised once with all its parts.
"""

import dis
import gc
from collections.abc import Callable
from functools import cached_property
from typing import Any

from llvmlite import binding as llvm
from numba.core import codegen, compiler, registry, types

from oneprice.core.kernel_cache import KernelCache

_OPTIONS = {"nopython": True, "_nrt": True, "no_cfunc_wrapper": True}


class Kernel(registry.CPUDispatcher):
    """A kernel as Python calls it. Other kernels see its `_Part`."""

    def __init__(self, function: Callable[..., Any], options: dict[str, Any]) -> None:
        super().__init__(function, targetoptions=_OPTIONS | options, pipeline_class=_Compiler)
        self._cache = KernelCache(self)

    @cached_property
    def _part(self) -> "_Part":
        options = self.targetoptions | {"no_cpython_wrapper": True}
        return _Part(self.py_func, targetoptions=options, pipeline_class=_Translator)

    @property
    def _numba_type_(self) -> types.Dispatcher:
        return types.Dispatcher(self._part)  # type: ignore[arg-type]

    def compile(self, sig: Any) -> Any:
        """Load or compile the kernel for these types of argument."""
        # The compiler makes millions of objects, and looking for garbage among them takes a tenth.
        collecting = gc.isenabled()
        gc.disable()
        try:
            return super().compile(sig)
        finally:
            if collecting:
                gc.enable()

    def __reduce__(self) -> Any:
        return self.py_func.__qualname__


class _Part(registry.CPUDispatcher):
    def get_call_template(self, args: Any, kws: Any) -> Any:
        # Otherwise each constant argument gets a compilation of its own.
        return super().get_call_template(tuple(map(types.unliteral, args)), kws)


class _Compiler(compiler.Compiler):
    """Makes machine code of a kernel and its parts."""

    def compile_extra(self, func: Callable[..., Any]) -> Any:
        # numba's earlier rounds of optimisation serve to remove reference counts.
        if not self.state.flags.nrt:
            self.state.library = _OptimisedOnce(self.state.targetctx.codegen(), func.__qualname__)
            self.state.library.enable_object_caching()
        return super().compile_extra(func)


class _OptimisedOnce(codegen.JITCodeLibrary):
    """The code of a kernel that counts no references."""

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        tuning = llvm.create_pipeline_tuning_options(speed_level=3)
        tuning.loop_vectorization, tuning.slp_vectorization = True, False
        # The vectoriser repeats the bodies that matter. Unrolling adds copies of the remainders.
        tuning.loop_unrolling = False
        builder = llvm.create_pass_builder(self._codegen._tm, tuning)
        builder.getModulePassManager().run(self._final_module, builder)


class _Translator(compiler.Compiler):
    """Stops at LLVM's language, which callers link in."""

    def compile_extra(self, func: Callable[..., Any]) -> Any:
        library = _Unoptimised(self.state.targetctx.codegen(), func.__qualname__)
        # Inlining a part with many loops gains nothing, and each copy would be vectorised anew.
        loops = sum(step.opname == "FOR_ITER" for step in dis.get_instructions(func))
        library.stays_apart = loops > 3 and not self.state.flags.forceinline
        self.state.library, self.state.flags.no_compile = library, True
        result = super().compile_extra(func)
        # Callers look a function up by its entry point, for which any new built-in will do.
        key: Any = [].copy
        result.target_context.insert_user_function(key, result.fndesc, [result.library])
        return result._replace(entry_point=key)


class _Unoptimised(_OptimisedOnce):
    """A part's code, which is never run by itself."""

    stays_apart = False

    def add_ir_module(self, module: Any) -> None:
        for function in module.functions:
            if self.stays_apart and not function.is_declaration and not function.linkage:
                function.attributes.add("noinline")
        super().add_ir_module(module)

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True
